/** What the names in a piece of code stand for, followed through the user's own files. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Graph } from "../graph/graph.ts";
import type { Origin, Origins } from "../graph/origins.ts";
import { isInstalled, isServerFile, packageNameOf } from "../project/paths.ts";
import { holderOf, isConst, isFunction, memberRead, type Node } from "../syntax/ast.ts";
import { valueOf } from "../syntax/flow.ts";
import { ALL, type Request } from "../syntax/requests.ts";
import type { Reference } from "../syntax/scopes.ts";
import type { Region, Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";

/** The modules of one analysis. */
export interface World {
  /** The project's folder, from which messages name files. */
  root: string;
  graph: Graph;
  origins: Origins;
  files: ReadonlyMap<string, FileFacts>;
  /** Those that are cut in two: they call `server`, or re-export from one that is. */
  mixed: ReadonlySet<FileFacts>;
  /** What `linksOf` has found. Where a name leads depends on other files, so it holds for one analysis only. */
  links: Map<Region, Link[]>;
  /** The exports that a framework removes from a file before the browser gets it, such as a route's `loader`. */
  serverExports(path: string): readonly string[];
  /** True for a file that the framework refuses to give to the browser, such as SvelteKit's `lib/server/db.ts`. */
  isInServerFolder(path: string): boolean;
}

/** A declaration of the user's, or the name of a package, a data file or a global. A whole package is one value. */
export type Value = Unit | string;

/** A value that some code names. A declaration comes with its file, and anything else imported with its specifier and path. */
export type Target =
  | { value: Unit; owner: FileFacts; specifier?: undefined; path?: undefined }
  | { value: string; owner?: undefined; specifier?: string; path?: string | undefined };

/** One mention of a value. `binding` is the declaration or import, in the mentioning file, that the name means. */
export type Link = Target & { node: Node; reference?: Reference; binding?: Unit };

/** The files at these paths that the compiler reads. */
export function filesAt(world: World, paths: Iterable<string>): FileFacts[] {
  return [...paths].flatMap((path) => world.files.get(path) ?? []);
}

/** The path that a unit's import loads. An import that only types use loads none. */
export function pathLoadedBy({ graph }: World, file: FileFacts, unit: Unit): string | undefined {
  return unit.from && !file.isErased(unit) ? graph.paths(file.module, unit.from.specifier)[0] : undefined;
}

/** True for `db.server.ts`, a file in a framework's server folder, and one that imports `server-only`. */
export function isForServerOnly(world: World, file: FileFacts): boolean {
  const { path, specifiers } = file.module;
  if (isServerFile(path)) return true;
  return !world.mixed.has(file) && (specifiers.includes("server-only") || world.isInServerFolder(path));
}

/** What a mention of a global stands for: `db` in `globalThis.db`, and `process.env.TZ` in full. */
export function globalName({ name, node }: Reference): string {
  const member = memberRead(node);
  if (name === "process" && member === "env") return `process.env.${memberRead(holderOf(node)) ?? ALL}`;
  return (name === "globalThis" || name === "global") && member ? member : name;
}

/** A constant number or string has no state, so it says nothing of where a statement belongs. */
export function isPrimitiveConstant(unit: Unit): boolean {
  const value = valueOf(unit);
  if (!isConst(unit.node) || "regex" in value) return false;
  return /^(Literal|TemplateLiteral|BinaryExpression|UnaryExpression)$/.test(value.type);
}

/** True for a declaration of the user's that is not a constant number or string, a function or a stub. */
export function holdsState({ value, owner }: Target): boolean {
  return !!owner && !isPrimitiveConstant(value) && !isFunction(valueOf(value)) && !owner.isStub(value);
}

function targetsOf(world: World, origin: Origin | undefined, member = ALL): Target[] {
  const owner = origin?.kind !== "marker" && world.files.get(origin?.module?.path ?? "");
  if (!origin || !owner) return [];
  if (origin.kind === "unit") return [{ value: origin.unit, owner }];
  const names = member === ALL ? [...owner.module.exports.keys()] : [member];
  const members = names.map((name) => world.origins.ofMember(origin, name));
  return members.flatMap((found) => (found?.kind === "unit" ? targetsOf(world, found) : []));
}

/** The values that a file exports under a name, or under any if the name is `ALL`. */
export function exportedBy(world: World, file: FileFacts, name: string): Target[] {
  return targetsOf(world, { kind: "namespace", module: file.module }, name);
}

/** What an import of these names gives: declarations of the user's, or else the package or file as one value. */
export function importedBy(
  world: World,
  file: FileFacts,
  specifier: Request["specifier"],
  names: readonly string[],
): Target[] {
  const paths = world.graph.paths(file.module, specifier);
  const files = filesAt(world, paths);
  if (files.length > 0 || typeof specifier !== "string")
    return files.flatMap((other) => names.flatMap((name) => exportedBy(world, other, name)));
  const name = paths[0] && !isInstalled(paths[0]) ? paths[0] : packageNameOf(specifier);
  // An entry that is made for one side, such as `sdk/browser`, shares no state with the rest of its package. Nor do ours.
  const standsAlone =
    name === "pu-239" || /\/(browser|client|web|server)\b/.test(specifier.slice(name?.length));
  return [{ value: `import ${standsAlone ? specifier : (name ?? specifier)}`, specifier, path: paths[0] }];
}

/** What a top-level name stands for. `member` is what is read from it, which matters for a namespace. */
export function boundTo(world: World, file: FileFacts, binding: Unit, member?: string): Target[] {
  if (!binding.from) return binding.typeOnly ? [] : [{ value: binding, owner: file }];
  const origin = world.origins.ofBinding(file.module, binding.names[0]!);
  if (origin?.kind === "unit" || (origin?.kind === "namespace" && origin.module))
    return targetsOf(world, origin, member);
  return binding.typeOnly ? [] : importedBy(world, file, binding.from.specifier, []);
}

/** What a name in a file stands for, if it is a top-level one. */
export function targetNamed(world: World, file: FileFacts, name = ""): Target | undefined {
  return file.module.bindings.get(name)?.flatMap((binding) => boundTo(world, file, binding))[0];
}

/** Every link has the same fields, which keeps the loops over them quick. */
function linkTo(target: Target, node: Node, reference?: Reference, binding?: Unit): Link {
  const { value, owner, specifier, path } = target;
  return { value, owner, specifier, path, node, reference, binding } as Link;
}

/** Every mention of a value in a region, other than in a type. */
export function linksOf(world: World, file: FileFacts, region: Region): readonly Link[] {
  if (region.references.length + region.requests.length === 0) return [];
  return getOrCreate(world.links, region, () => {
    const links: Link[] = [];
    for (const reference of region.references) {
      const { node, scope, use } = reference;
      if (scope || use === "type") continue;
      if (file.isGlobal(reference)) links.push(linkTo({ value: globalName(reference) }, node, reference));
      for (const binding of file.declaring(reference))
        for (const target of boundTo(world, file, binding, memberRead(node)))
          links.push(linkTo(target, node, reference, binding));
    }
    for (const { specifier, names, node } of region.requests)
      for (const target of importedBy(world, file, specifier, names)) links.push(linkTo(target, node));
    return links;
  });
}

/** Adds the targets to `values`, with all that their declarations name outside server functions. */
export function addValues(world: World, values: Set<Value>, targets: readonly Target[]): void {
  const queue = [...targets];
  for (const { value, owner } of queue)
    if (!values.has(value) && values.add(value) && owner)
      for (const link of linksOf(world, owner, owner.outer(value))) queue.push(link);
}
