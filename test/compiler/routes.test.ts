import { expect, test } from "vitest";
import { Compiler } from "../../dist/compiler/compiler.js";
import { settingsOf } from "../../dist/compiler/project/config.js";
import { createProject } from "../support/project.ts";

const APP = `export const title = "a"; export default () => new Response("SECRET");`;

function settingsFor(routes: string, main: string) {
  const { root } = createProject({ "routes.ts": routes, "main.ts": main });
  return settingsOf(root, { roots: ["main.ts"], routes: "routes" });
}

test.each([
  [APP, `import type app from "./routes"; export type App = typeof app;`, []],
  [APP, `import { title } from "./routes"; alert(title);`, ["but the browser imports it"]],
  [APP, `void import("./routes");`, ["but the browser imports it"]],
  [`export const app = () => new Response();`, "", ["but it has no default export"]],
])("the routes %s, beside a page with %j", async (routes, main, messages) => {
  const compiler = new Compiler(settingsFor(routes, main));
  const { errors } = await compiler.analyze().finally(() => compiler.close());
  expect(errors.map(({ message }) => message)).toEqual(messages.map((text) => expect.stringContaining(text)));
});

test("a framework's app is told to use the framework's routes", () => {
  const framework = { name: "SvelteKit", entries: () => ({ client: [], render: [] }) };
  expect(() => new Compiler(settingsFor(APP, ""), undefined, framework)).toThrow(
    "SvelteKit has routes of its own: serve routes.ts from one of those",
  );
});
