/** Builds a project with the Vite plugin, and runs both halves in this process. */
import { configure } from "pu-239/client";
import pu239, { type PluginOptions } from "pu-239/vite";
import * as Vite from "vite";
import type { InlineConfig } from "vite";
import { createProject, Project, type Files } from "./project.ts";
import "./warm-checker.ts";

export interface BuildOptions {
  /** Default `src/main.ts`. */
  entry?: string;
  plugin?: PluginOptions;
  vite?: InlineConfig;
}

/** The client is built for a browser, but as one module that keeps its exports and shares this process's runtime. */
export async function buildProject(
  project: Project,
  { entry = "src/main.ts", plugin, vite }: BuildOptions = {},
): Promise<void> {
  const { build, rolldownVersion } = Vite;
  await build({
    root: project.root,
    configFile: false,
    logLevel: "silent",
    ...vite,
    plugins: [pu239(plugin), vite?.plugins],
    build: {
      minify: false,
      sourcemap: true,
      modulePreload: false,
      // Vite 8 takes this name too, and these tests also run under Vite 6 and 7.
      rollupOptions: {
        input: project.path(entry),
        external: [/^pu-239(\/|$)/],
        preserveEntrySignatures: "strict",
        output: {
          entryFileNames: "main.js",
          ...(rolldownVersion ? { codeSplitting: false } : { inlineDynamicImports: true }),
        },
      },
    },
  });
}

export interface Built {
  project: Project;
  /** The entry's exports. Its stubs call `api.dispatch`, until something else is configured. */
  client: any;
  api: any;
  manifest: any;
  /** All that a browser could be given. */
  clientText: string;
}

export async function buildBoth(source: Files | Project, options?: BuildOptions): Promise<Built> {
  const project = source instanceof Project ? source : createProject(source);
  await buildProject(project, options);
  const api = (await project.import("dist/server/api.js")).default;
  configure({ transport: api.dispatch });
  const client = await project.import("dist/client/main.js");
  return {
    project,
    client,
    api,
    manifest: JSON.parse(project.read("dist/server/manifest.json")),
    clientText: project.textUnder("dist/client"),
  };
}

/** The text of the error with which the build fails. */
export async function buildError(source: Files | Project, options?: BuildOptions): Promise<string> {
  const failure = await buildProject(
    source instanceof Project ? source : createProject(source),
    options,
  ).then(
    () => undefined,
    (error) => error,
  );
  if (!failure) throw new Error("the build succeeded");
  return (failure.errors?.[0] ?? failure).message;
}
