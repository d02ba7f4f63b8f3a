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
import type { World } from "./values.ts";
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
  if (remembered.get(module)?.markers !== markers) {
    remembered.set(module, { markers, facts: new FileFacts(module, findDefinitions(module, origins)) });
  }
  return remembered.get(module)!.facts;
}

/** Astro's front matter never reaches a browser, so its functions stay in place. */
const canBeCut = ({ module }: FileFacts): boolean => !module.markup?.serverOnly;

function findMixed(graph: Graph, files: ReadonlyMap<string, FileFacts>): Set<FileFacts> {
  const forwarders = new Map<Module | undefined, FileFacts[]>();
  for (const file of [...files.values()].filter(canBeCut)) {
    const forwarded = file.module.units.flatMap((unit) =>
      unit.typeOnly
        ? []
        : unit.kind === "export"
          ? file.uses(unit)
          : unit.kind === "forward" || unit.kind === "star"
            ? [unit]
            : [],
    );
    for (const { from } of forwarded) {
      const target = from && graph.target(file.module, from.specifier);
      forwarders.set(target, [...(forwarders.get(target) ?? []), file]);
    }
  }
  const mixed = new Set([...files.values()].filter((file) => file.hasServerCode && canBeCut(file)));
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
  const files = new Map(modules.map((module) => [module.path, factsOf(module, origins)]));
  const world: World = {
    graph,
    origins,
    files,
    mixed: findMixed(graph, files),
    links: new Map(),
    ...conventions,
  };
  const filesAt = (paths: Iterable<string>): FileFacts[] =>
    [...paths].flatMap((path) => files.get(path) ?? []);
  const server = new ServerReach(world, filesAt(serverRoots));
  const client = new ClientReach(world, server, filesAt(clientRoots));
  const sides = { ...world, server, client };
  const shared = checkSharedState(root, sides);
  const inFiles = [...world.mixed].flatMap((file) => checkFile(sides, file));
  const errors = [
    ...[...files.values()].flatMap((file) =>
      file.module.errors.length > 0 ? file.module.errors : file.definitions.errors,
    ),
    ...inFiles,
    ...[...files.values()].flatMap((file) =>
      file.module.units.flatMap((unit) => checkEntryPoint(file, unit)),
    ),
    ...shared.errors.filter(({ span }) => !inFiles.some((error) => error.span === span)),
    ...checkServerLoads(root, sides),
    ...checkImports(root, sides),
  ];
  return { ...sides, errors, warnings: [...shared.warnings, ...findWarnings(root, sides)] };
}
