import { createHandler } from "pu-239/server";
import pu239 from "pu-239/vite";
import { resolveConfig } from "vite";
import { describe, expect, test } from "vitest";
import { buildProject } from "../support/compile.ts";
import { createProject } from "../support/project.ts";

describe("every key at once", () => {
  const project = createProject({
    "pu-239.config.ts": `
      import { defineConfig } from "pu-239/config";
      const endpoint: string = "/rpc";
      export default defineConfig({
        roots: ["src/main.ts", "src/second.ts"],
        endpoint,
        outDir: "build",
        ids: "body",
        transport: "./src/transport",
        types: "./src/wire-types.ts",
        format: "./src/format.ts",
        handler: "./src/handler.server.ts",
        alias: { "~lib": "./src/lib" },
      });`,
    "src/main.ts": `export { double } from "~lib/double"; export { Money } from "./money";`,
    "src/second.ts": `import { server } from "pu-239"; export const second = server(async () => 2);`,
    "src/money.ts": `export class Money { #cents: number; constructor(cents: number) { this.#cents = cents; } get cents() { return this.#cents; } }`,
    "src/lib/double.ts": `
      import { server } from "pu-239";
      import { Money } from "../money";
      export const double = server(async (money: Money) => new Money(money.cents * 2));`,
    "src/wire-types.ts": `
      import { wireType } from "pu-239";
      import { Money } from "./money";
      export const money = wireType(Money, { encode: (m) => m.cents, decode: (cents) => new Money(cents) });`,
    "src/format.ts": `
      export const encode = (value: unknown) => new TextEncoder().encode(JSON.stringify(value));
      export const decode = (bytes: Uint8Array) => JSON.parse(new TextDecoder().decode(bytes));`,
    "src/transport.ts": `
      import { http } from "pu-239/client";
      export default http({ url: "http://localhost/rpc", fetch: (url, init) => (globalThis as any).handle(new Request(url, init)) });`,
    "src/handler.server.ts": `export default { onCall: ({ name }: any) => (globalThis as any).seen.push(name) };`,
  });
  const manifest = () => JSON.parse(project.read("build/server/manifest.json"));

  test("the plugin follows it", async () => {
    await buildProject(project, { vite: { resolve: { alias: { "~lib": project.path("src/lib") } } } });
    const handler = createHandler((await project.import("build/server/api.js")).default);
    const seen: string[] = [];
    const handle = async (request: Request) => {
      const response = await handler(request);
      seen.push(await response.clone().text());
      return response;
    };
    Object.assign(globalThis, { seen, handle });
    const { double, Money } = await project.import("build/client/main.js");
    expect((await double(new Money(21))).cents).toBe(42);
    expect(seen).toEqual(["double", "42"]);
    expect(manifest()).toMatchObject({
      endpoint: "/rpc",
      functions: [{ name: "double" }, { name: "second" }],
    });
  });

  test("the command line follows it, to the same ids, which follow the bodies", async () => {
    const built = manifest();
    project.edit("src/second.ts", "=> 2", "=> 1 + 1");
    expect((await project.cli("build")).stdout).toContain("Built build/server/api.js with 2 functions");
    expect(manifest().functions[0]).toEqual(built.functions[0]);
    expect(manifest().functions[1].id).not.toBe(built.functions[1].id);
  });
});

describe("a wrong config is refused", () => {
  const resolve = (config: string, options = {}) => {
    const { root } = createProject({ "pu-239.config.ts": config });
    return resolveConfig({ root, configFile: false, plugins: [pu239(options)] }, "build");
  };

  test.each([
    [`{ outdir: "x" }`, `pu-239.config.ts: unknown key "outdir". Did you mean "outDir"?`],
    [`{ colour: 1 }`, `unknown key "colour". Choose from: roots, endpoint,`],
    [`{ handler: { origin: [] } }`, `unknown key "handler.origin". Did you mean "origins"?`],
    [`{ handler: { use: [] } }`, `"handler.use" must be in a module`],
    [`{ roots: "src/main.ts" }`, `"roots" must be an array of paths`],
    [`{ roots: ["gone.ts"] }`, `cannot find the file "gone.ts"`],
    [`{ endpoint: "api" }`, `"endpoint" must be a path such as "/api"`],
    [`{ ids: "name" }`, `"ids" must be "signature" or "body"`],
    [`[]`, `expected an object`],
    [`{ roots: [`, `cannot load pu-239.config.ts`],
  ])("%s", (config, message) => expect(resolve(`export default ${config};`)).rejects.toThrow(message));

  test("in the plugin's options too", () =>
    expect(resolve("export default {};", { endpiont: "/" })).rejects.toThrow(
      `the pu-239 plugin's options: unknown key "endpiont". Did you mean "endpoint"?`,
    ));

  test("unless an option replaces the wrong path", async () => {
    const { root, build } = await resolve(`export default { outDir: "a", roots: ["gone.ts"] };`, {
      outDir: "b",
      roots: [],
    });
    expect(build.outDir).toBe(`${root}/b/client`);
  });
});
