/** The names that Nuxt's code can use without importing them, and what each means on each side. */
import { isAbsolute } from "node:path";
import type { Graph } from "../../compiler/graph/graph.ts";
import type { HostResolver } from "../../compiler/graph/resolver.ts";
import type { Component, Unimport } from "./nuxt-api.ts";

/** The export that a name stands for. */
export interface Provided {
  specifier: string;
  name: string;
  /** True if `specifier` is the path of a file that the compiler reads. Other names come from packages. */
  isOwn: boolean;
}

export type NameTable = ReadonlyMap<string, Provided>;

export interface Names {
  /** The Vue app's auto-imports, such as `useState` and what `app/composables` exports. */
  app: NameTable;
  /** Nitro's, such as `useEvent` and what `server/utils` exports. Those of `shared/` are in both tables. */
  server: NameTable;
  /** The components that the browser can load, by their names in Pascal case. */
  components: NameTable;
  /** The `server/` folder of each layer, where the app's names do not apply. */
  serverFolders: readonly string[];
}

export async function importTable(
  registry: Unimport | undefined,
  resolve: (specifier: string) => ReturnType<HostResolver>,
  graph: Graph,
): Promise<NameTable> {
  const table = new Map<string, Provided>();
  for (const { name, as = name, from, type } of (await registry?.getImports()) ?? []) {
    if (type) continue;
    const path = await resolve(from);
    const isOwn = path !== undefined && graph.covers(path);
    table.set(as, { specifier: isOwn ? path : from, name, isOwn });
  }
  return table;
}

export function componentTable(components: readonly Component[]): NameTable {
  const table = new Map<string, Provided>();
  for (const { pascalName, filePath, export: name } of components) {
    const provided = { specifier: filePath, name, isOwn: true };
    table.set(`Lazy${pascalName}`, table.get(`Lazy${pascalName}`) ?? provided).set(pascalName, provided);
  }
  return table;
}

export function isInServerFolder({ serverFolders }: Names, path: string): boolean {
  return serverFolders.some((folder) => path.startsWith(`${folder}/`));
}

/** Nuxt auto-imports stand-ins for a few globals, such as `setInterval`. Nitro has the real ones. */
function isGlobalName(name: string): boolean {
  return name in globalThis || name === "$fetch";
}

/** True for a name such as `useState`, which Nuxt or one of its modules provides, and which needs the Vue app. */
function needsVueApp({ specifier, isOwn }: Provided): boolean {
  return !isOwn && (/^(#|nuxt\b|vue-router\b)/.test(specifier) || isAbsolute(specifier));
}

/** What a name means in the code of `path` that Nitro runs. Nitro's meaning comes first, as it does in a route. */
export function meaningOnServer(names: Names, path: string, name: string): Provided | undefined {
  const provided = names.server.get(name);
  if (provided || isInServerFolder(names, path) || isGlobalName(name)) return provided;
  const inApp = names.app.get(name);
  return inApp && needsVueApp(inApp) ? undefined : inApp;
}

/** True for an auto-import that code cannot use if Nitro runs it. */
export function isOnlyInApp(names: Names, path: string, name: string): boolean {
  return names.app.has(name) && !isGlobalName(name) && !meaningOnServer(names, path, name);
}

/** True for an auto-import that the browser does not have. */
export function isOnlyOnServer(names: Names, name: string): boolean {
  return names.server.has(name) && !isGlobalName(name) && !names.app.has(name);
}
