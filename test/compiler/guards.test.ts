/** However the modules load, a guard either runs or stops the server from starting. */
import { createTestClient } from "pu-239/testing";
import pu239 from "pu-239/vite";
import { build as viteBuild } from "vite";
import { describe, expect, test } from "vitest";
import { buildProject } from "../support/compile.ts";
import { withMarker } from "../support/halves.ts";
import { createProject, type Files, type Project } from "../support/project.ts";

const cycle = (users: string): Files => ({
  "src/main.ts": 'export { count } from "./auth"; export { listUsers } from "./users";',
  "src/auth.ts": `$server import { RpcError } from "pu-239"; import { listUsers } from "./users";
    export const signedIn = (call: any, next: () => unknown) => {
      if (!call.headers.has("user")) throw new RpcError("unauthenticated", "Sign in first");
      return next();
    };
    export const shared = { use: signedIn };
    export const count = server(async (..._: boolean[]): Promise<number> => (await null, await listUsers()).length);`,
  "src/users.ts": `$server import { shared, signedIn } from "./auth";\n${users}`,
});

describe.each<[string, (project: Project) => Promise<unknown>]>([
  ["vite build", (project) => buildProject(project)],
  [
    "vite build --ssr",
    ({ root }) =>
      viteBuild({
        root,
        configFile: false,
        logLevel: "silent",
        plugins: [pu239({ roots: ["src/main.ts"] })],
        build: { ssr: "src/main.ts" },
      }),
  ],
  ["pu-239 build", (project) => project.cli("build", "src/main.ts")],
])("%s", (_, build) => {
  async function apiOf(files: Files) {
    const project = createProject(withMarker(files));
    await build(project);
    return (await project.import("dist/server/api.js")).default;
  }

  test("a guard that comes through an import cycle runs", async () => {
    const api = await apiOf({
      ...cycle('export const listUsers = server(async () => ["a"], { use: signedIn });'),
      "pu-239.config.ts": "export default { handler: { maxBodyBytes: Infinity } };",
    });
    for (const name of ["listUsers", "count"])
      await expect(createTestClient(api).call(name)()).rejects.toMatchObject({ code: "unauthenticated" });
    const count = createTestClient(api, { headers: { user: "a" } }).call("count");
    expect(await count(...Array(32_768).fill(true))).toBe(1);
    await expect(count(...Array(32_769).fill(true))).rejects.toMatchObject({ code: "too_large" });
  });

  test("one that is copied before it exists stops the server", async () => {
    const users =
      'const options = { ...shared }; export const listUsers = server(async () => ["a"], options);';
    await expect(apiOf(cycle(users))).rejects.toThrow(/before initialization|not defined/);
  });
});

test.each([
  ["a handler module that exports middleware", "(_: any, next: any) => next()", "{}", "{ use: … }"],
  ["a handler module that exports undefined", "undefined", "{}", "but are undefined"],
  ["middleware as a function's options", "{}", "(() => {}) as any", "{ use: … }"],
  ["a use that turns out undefined", "{}", "{ use: (globalThis as any).missing }", "an import cycle"],
])("%s stops the server", async (_, handler, options, message) => {
  const project = createProject(
    withMarker({
      "pu-239.config.ts": 'export default { handler: "./handler.ts" };',
      "handler.ts": `export default ${handler};`,
      "src/options.ts": `export const options = ${options};`,
      "src/main.ts": '$server import { options } from "./options"; server(async () => 1, options);',
    }),
  );
  await buildProject(project);
  await expect(project.import("dist/server/api.js")).rejects.toThrow(message);
});
