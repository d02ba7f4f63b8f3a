/** The modules that join the server functions to Next's server. Each is the file behind `pu-239/api`, with a query. */
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import type { Analysis } from "../../compiler/analysis.ts";
import { specifierFor } from "../../compiler/emit/prelude.ts";
import { makerName } from "../../compiler/emit/server-half.ts";
import { API_FILE } from "../../compiler/project/api-file.ts";
import { isInstalled } from "../../compiler/project/paths.ts";
import { literalText } from "../../postcard/layout/type-text.ts";

/** The functions themselves, as other bundlers' `pu-239/api` has them. */
export const OWN_API = `${API_FILE}?pu239-own`;
/** What code on the server imports in place of `pu-239/internal/v1`. */
export const RUNTIME = `${API_FILE}?pu239-runtime`;
/** It offers the copy of the functions that shares its modules with the Server Components. */
export const PAGES_OFFER = `${API_FILE}?pu239-pages`;

export function hashOf(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 32);
}

/** The user's files that server functions load, with those that the compiler does not read, such as JSON. */
export function serverFiles({ split: { server, graph } }: Analysis): string[] {
  const modules = [...server.slices.keys()].map(({ module }) => module);
  const unread = modules
    .flatMap((module) => graph.pathsFrom(module))
    .filter((path) => !graph.modules.has(path) && !isInstalled(path) && existsSync(path));
  return [...new Set([...modules.map(({ path }) => path), ...unread])].sort();
}

/** It changes whenever the functions' code does. In dev, that keeps a call from running in a copy of older code. */
function versionOf(analysis: Analysis): string {
  if (analysis.errors.length > 0) return "broken";
  return hashOf(
    serverFiles(analysis).map(
      (path) =>
        analysis.half(path, "server")?.code ??
        analysis.split.files.get(path)?.module.text ??
        readFileSync(path, "base64"),
    ),
  );
}

export function runtimeModule(analysis: Analysis, isDev: boolean): string {
  return `import { bindRuntime } from "./frameworks/next/runtime.js";
export * from "./internal/v1.js";
export { aroundProps } from "./frameworks/next/page.js";
export const { offer, define, codecStub, codecStreamStub } = bindRuntime(${literalText(versionOf(analysis))}, ${isDev});
`;
}

/** `pu-239/api` itself. `isPages` says that the route shares its layer with the Server Components. */
export function routeApiModule(isPages: boolean): string {
  return `import { offer } from ${literalText(RUNTIME)};
export default offer(() => import(${literalText(OWN_API)}), ${isPages});
`;
}

export const PAGES_OFFER_MODULE = `import { offer } from ${literalText(RUNTIME)};
export default () => offer(() => import(${literalText(OWN_API)}), true);
`;

/**
 * Lists the functions that only server code calls. They too must run in the chosen copy: in any other, a call would
 * run `server.setup` a second time, and see other state.
 */
function unlistedCode(analysis: Analysis): string {
  const { mixed, client } = analysis.split;
  const entries = [...mixed]
    .filter((file) => !client.reached.has(file))
    .flatMap((file) => analysis.functionsOf(file))
    .map((fn) => {
      const half = literalText(analysis.serverHalfId(fn.module.path));
      return `  ${literalText(`${fn.id} ${fn.qualifiedName}`)}: async () => (await import(${half})).${makerName(fn)}(),\n`;
    });
  return `export const unlisted = {\n${entries.sort().join("")}};\n`;
}

export function ownApiModule(analysis: Analysis): string {
  try {
    return analysis.apiModule((path) => analysis.serverHalfId(path)) + unlistedCode(analysis);
  } catch (error) {
    // Every page can load this module. A loader's error would break those that use no function too.
    return `throw new Error(${literalText((error as Error).message)});\nexport default undefined;\n`;
  }
}

/** Code to add to the module at `path`, which each page of the App Router loads. */
export function pagesOfferCode(path: string): string {
  // Webpack takes Next's CommonJS build, and Turbopack its ES modules. Both allow `require` in either.
  return `\nrequire(${specifierFor(path, PAGES_OFFER)}).default();\n`;
}
