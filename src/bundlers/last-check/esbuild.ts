/** esbuild shows a plugin only the code that this plugin has loaded, so the last check reads its output too. */
import { existsSync, readFileSync } from "node:fs";
import { absolute } from "../../compiler/project/paths.ts";
import type { ModuleGraph } from "./uncompiled.ts";

export interface Metafile {
  inputs: Record<string, { imports: { path: string; original?: string }[] }>;
  outputs: Record<string, { inputs: object }>;
}

export interface Result {
  metafile?: Metafile;
  /** Set if the build writes nothing to disk. */
  outputFiles?: { path: string; text: string }[];
}

/** The body of `server` holds this text, and esbuild leaves that body out unless some code uses it. */
const SERVER_BODY = "server() was not compiled";

export function outputUsesServer(folder: string, { metafile, outputFiles }: Result): boolean {
  if (outputFiles)
    return outputFiles.some(({ path, text }) => !path.endsWith(".map") && text.includes(SERVER_BODY));
  return Object.entries(metafile!.outputs).some(([name, { inputs }]) => {
    if (!Object.keys(inputs).some((input) => input.endsWith("dist/index.js"))) return false;
    const path = absolute(folder, name);
    // Output that went to the terminal cannot be read back.
    return !existsSync(path) || readFileSync(path).includes(SERVER_BODY);
  });
}

/** `codeOf` is given a file's absolute path, or an id with its namespace, such as `virtual:name`. */
export function esbuildGraph(
  folder: string,
  { inputs }: Metafile,
  codeOf: ModuleGraph["codeOf"],
): ModuleGraph {
  const idOf = (name: string): string => (/^[\w-]{2,}:/.test(name) ? name : absolute(folder, name));
  const imports = new Map(
    Object.entries(inputs).map(([name, input]) => [
      idOf(name),
      input.imports.map(({ path, original = path }) => ({ id: idOf(path), specifier: original })),
    ]),
  );
  return {
    ids: imports.keys(),
    importersOf: (id) =>
      [...imports].flatMap(([from, list]) => (list.some((to) => to.id === id) ? from : [])),
    codeOf,
    resolve: (specifier, importer) => imports.get(importer)!.find((to) => to.specifier === specifier)?.id,
  };
}
