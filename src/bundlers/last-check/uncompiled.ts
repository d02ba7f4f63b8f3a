/**
 * The last check of a build for the browser. A client half never calls `server`, so a module that still does has
 * not been compiled, and holds the function's body. The check reads modules as the bundler's plugins have left
 * them, so it works on any kind of file: MDX, an Astro script, a virtual module.
 */
import { isAbsolute } from "node:path";
import { printable, UserError } from "../../compiler/diagnostics.ts";
import type { Graph } from "../../compiler/graph/graph.ts";
import { Origins } from "../../compiler/graph/origins.ts";
import { Packages } from "../../compiler/graph/packages.ts";
import { relativeTo, toPosix } from "../../compiler/project/paths.ts";
import { holderOf, memberRead } from "../../compiler/syntax/ast.ts";
import { parseModule, type Module } from "../../compiler/syntax/module.ts";
import { ALL, type Request } from "../../compiler/syntax/requests.ts";
import type { Reference } from "../../compiler/syntax/scopes.ts";

/** A bundler's modules, once they are all loaded. */
export interface ModuleGraph {
  ids: Iterable<string>;
  /** The modules that import this one, in any way. */
  importersOf(id: string): Iterable<string>;
  /** The module's script after all plugins. If the bundler cannot give it, the module is taken to call `server`. */
  codeOf(id: string): string | undefined;
  resolve(specifier: string, importer: string): string | undefined | Promise<string | undefined>;
}

function parse(code: string | undefined): Module | undefined {
  for (const name of code === undefined ? [] : ["module.tsx", "module.ts"]) {
    const module = parseModule(name, code!);
    if (module.errors.length === 0) return module;
  }
  return undefined;
}

/** The module that exports `server`, of any copy of this package. Where that is external, its id is the specifier. */
function isMainEntry(id: string, packages: Packages): boolean {
  const path = toPosix(id);
  return id === "pu-239" || (path.endsWith("/dist/index.js") && packages.of(path)?.name === "pu-239");
}

/** Whether a module may give `server` to its importers, as `export { server } from "pu-239"` does. */
function passesItOn(module: Module, target: Graph["target"]): boolean {
  const origins = new Origins({ target });
  return (
    module.units.some(({ kind, from }) => kind === "star" && target(module, from!.specifier) !== undefined) ||
    [...module.exports.keys()].some((name) => (origins.ofExport(module, name)?.kind ?? "unit") !== "unit")
  );
}

/** Whether a name leads to `server` and is called, handed to a call, or has a member read, as in `server.setup`. */
function isUse(module: Module, origins: Origins, { name, node, scope, use }: Reference): boolean {
  let origin = scope || use === "type" ? undefined : origins.ofBinding(module, name);
  for (; origin?.kind === "namespace" && memberRead(node) !== undefined; node = holderOf(node))
    origin = origins.ofMember(origin, memberRead(node));
  return origin?.kind === "marker" && /^(Call|Member)Expression$/.test(holderOf(node).type);
}

/** The ids of the modules that use `server`. Only those that import it, directly or through others, are parsed. */
async function findUncompiled(graph: ModuleGraph): Promise<string[]> {
  const packages = new Packages();
  const givers = new Set([...graph.ids].filter((id) => isMainEntry(id, packages)));
  const parsed = new Map([...givers].map((id) => [id, parse('export * from "pu-239"')]));
  const links = new Map<Module, Map<string, string | undefined>>();
  const target = (module: Module, specifier: string): Module | undefined => {
    const id = links.get(module)?.get(specifier);
    return id === undefined ? undefined : parsed.get(id);
  };

  for (const giver of givers) {
    for (const id of graph.importersOf(giver)) {
      if (!parsed.has(id)) parsed.set(id, parse(graph.codeOf(id)));
      const module = parsed.get(id);
      if (!module || givers.has(id)) continue;
      if (!links.has(module)) {
        const resolving = module.specifiers.map(
          async (name) => [name, await graph.resolve(name, id)] as const,
        );
        links.set(module, new Map(await Promise.all(resolving)));
      }
      if (passesItOn(module, target)) givers.add(id);
    }
  }

  const origins = new Origins({ target });
  // What code takes from `import("pu-239")` or `require("pu-239")` cannot always be followed, so its spelling counts too.
  const loadsServer = (module: Module, { specifier, names }: Request): boolean => {
    const loaded = typeof specifier === "string" ? target(module, specifier) : undefined;
    const mayTake =
      names.includes("server") || (names.includes(ALL) && /\.server\b|\bserver\s*[,:}]/.test(module.code));
    return loaded !== undefined && mayTake && origins.ofExport(loaded, "server")?.kind === "marker";
  };
  const usesServer = (module: Module): boolean =>
    module.units.some(
      ({ references, requests }) =>
        references.some((reference) => isUse(module, origins, reference)) ||
        requests.some((request) => loadsServer(module, request)),
    );
  return [...parsed].flatMap(([id, module]) => (!module || usesServer(module) ? id : []));
}

/** Throws an error that names each module in a browser's bundle that uses `server` uncompiled. */
export async function refuseUncompiled(root: string, graph: ModuleGraph): Promise<void> {
  const ids = await findUncompiled(graph);
  if (ids.length === 0) return;
  const lines = ids
    .map((id) => (isAbsolute(id) ? relativeTo(root, id) : id.replace(/^\0/, "")))
    .toSorted()
    .map(
      (name) =>
        `${name} uses server(), but pu-239 has not compiled it, so the browser would get its server code.`,
    );
  throw new UserError(
    `${printable(lines.join("\n"))}\nDefine the function in a .ts or .js file, and import it from there. ` +
      "If it is in one already, see that no other plugin or loader reads that file in place of pu-239.",
  );
}
