import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Diagnostic } from "../diagnostics.ts";
import type { Graph } from "../graph/graph.ts";
import { Origins } from "../graph/origins.ts";
import { isDeclarationFile } from "../project/paths.ts";
import type { Module } from "../syntax/module.ts";
import { checkFile, checkImports, type Sides } from "./checks.ts";
import { ClientReach } from "./client-reach.ts";
import { findDefinitions, markerBindings } from "../graph/definitions.ts";
import { checkEntryPoint } from "./entry-points.ts";
import { FileFacts } from "./file-facts.ts";
import { checkServerLoads } from "./missing-globals.ts";
import { ServerReach } from "./server-reach.ts";
import { checkSharedState } from "./shared-state.ts";
import { filesAt, type World } from "./values.ts";
import { findWarnings } from "./warnings.ts";

/** Which side each piece of each module goes to. */
export interface Split extends Sides {
  errors: Diagnostic[];
  warnings: Diagnostic[];
}

/** A module's facts hold while its text, and the names that lead to the marker, stay the same. */
const remembered = new WeakMap<Module, { markers: string; facts: FileFacts }>();

function factsOf(module: Module, origins: Origins): FileFacts {
  const markers = Array.from(
    markerBindings(module, origins),
    ([name, origin]) => `${name} ${origin.kind} ${origins.ofMember(origin, "server")?.kind}`,
  ).join();
  if (remembered.get(module)?.markers !== markers)
    remembered.set(module, { markers, facts: new FileFacts(module, findDefinitions(module, origins)) });
  return remembered.get(module)!.facts;
}

/** The files that are cut in two: those with server code, and those that re-export from one. */
function findMixed(graph: Graph, files: readonly FileFacts[]): Set<FileFacts> {
  // Astro's front matter never reaches a browser, so its functions stay in place.
  const candidates = files.filter(({ module }) => !module.markup?.serverOnly);
  const forwarders = new Map<Module | undefined, FileFacts[]>();
  for (const file of candidates) {
    const { module } = file;
    const exports = module.units.filter((unit) => !unit.typeOnly && /export|forward|star/.test(unit.kind));
    for (const { from } of exports.flatMap((unit) => (unit.from ? unit : file.uses(unit))))
      if (from) getOrCreate(forwarders, graph.target(module, from.specifier), () => []).push(file);
  }
  const mixed = new Set(candidates.filter((file) => file.hasServerCode));
  for (const file of mixed) for (const forwarder of forwarders.get(file.module) ?? []) mixed.add(forwarder);
  return mixed;
}

export function splitModules(
  root: string,
  graph: Graph,
  clientRoots: Iterable<string>,
  serverRoots: Iterable<string>,
  conventions: Pick<World, "serverExports" | "isInServerFolder">,
): Split {
  const origins = new Origins(graph);
  const modules = [...graph.modules.values()].filter((module) => !isDeclarationFile(module.path));
  const all = modules.map((module) => factsOf(module, origins));
  const files = new Map(all.map((file) => [file.module.path, file]));
  const mixed = findMixed(graph, all);
  const world: World = { root, graph, origins, files, mixed, links: new Map(), ...conventions };
  const server = new ServerReach(world, filesAt(world, serverRoots));
  const client = new ClientReach(world, server, filesAt(world, clientRoots));
  const sides = { ...world, server, client };
  const shared = checkSharedState(sides);
  const inFiles = [...mixed].flatMap((file) => checkFile(sides, file));
  const errors = [
    ...all.flatMap(({ module, definitions }) => (module.errors.length > 0 ? module : definitions).errors),
    ...inFiles,
    ...all.flatMap((file) => file.module.units.flatMap((unit) => checkEntryPoint(file, unit))),
    ...shared.errors.filter(({ span }) => !inFiles.some((error) => error.span === span)),
    ...checkServerLoads(sides),
    ...checkImports(sides),
  ];
  return { ...sides, errors, warnings: [...shared.warnings, ...findWarnings(sides)] };
}
