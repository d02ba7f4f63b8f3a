import { rmSync } from "node:fs";
import { join } from "node:path";
import { mustRun, REPO } from "../support/project.ts";
import { hidingPlugin } from "./framework-suite/hidden-import.ts";
import { frameworkSuite } from "./framework-suite/suite.ts";

const CREATE = `import { create } from "sv";
await create({ cwd: process.argv[1], name: "shop", template: "minimal", types: "typescript" });`;

frameworkSuite({
  heading: "SvelteKit",
  folder: "sveltekit",
  async starter(project) {
    await mustRun(
      process.execPath,
      ["--input-type=module", "-e", CREATE, project.root],
      join(REPO, "test/full/sveltekit"),
    );
    // The starter is written for SvelteKit 2. These are the steps that version 3 asks for.
    project.edit("src/routes/+layout.svelte", "$lib", "#lib");
    project.write({
      "tsconfig.json": JSON.stringify({
        extends: "$app/tsconfig",
        compilerOptions: { strict: true },
        include: ["src"],
      }),
    });
  },
  withoutFunctions: (files) => ({ "vite.config.ts": files["vite.config.ts"] }),
  configure: (project) => project.edit("vite.config.ts", "plugins:", "build: { sourcemap: true }, plugins:"),
  lib: "src/lib",
  commands: {
    dev: "vite dev --host $HOST --port $PORT",
    build: "vite build",
    // SvelteKit refuses every form post unless it knows that it is served without TLS.
    start: "env ORIGIN=http://$HOST:$PORT node build",
    typeCheck: "svelte-kit sync && svelte-check --fail-on-warnings",
  },
  publicFolder: "build/client",
  ownApi: "pro corner 14",
  renders: true,
  pagesSetCookies: true,
  keepsPageState: true,
  addPage: (project) =>
    project.write({ "src/routes/added/+page.svelte": '<script>import "#lib/added.ts";</script>' }),
  hideImport(project) {
    project.edit(
      "vite.config.ts",
      "plugins: [",
      `plugins: [${hidingPlugin(project.path("src/lib/hidden.ts"))}, `,
    );
    project.write({ "src/routes/added/+page.svelte": '<script>import "virtual:hidden";</script>' });
  },
  setBase: (project) => project.edit("vite.config.ts", "adapter:", 'paths: { base: "/shop" }, adapter:'),
  addNamedCalls: (project) =>
    project.write({ "src/routes/api/fn/[name]/+server.ts": 'export * from "../../+server";' }),
  removeEndpoint: {
    edit: (project) => rmSync(project.path("src/routes/api"), { recursive: true }),
    hint: "Add src/routes/api/+server.ts",
  },
});
