/** Tells which of the project's files are the server's, among those that the compiler does not read as code. */
import { existsSync } from "node:fs";
import { posix } from "node:path";
import { globSync } from "tinyglobby";
import type { ResolvedConfig } from "vite";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { hostResolver } from "../../bundlers/vite/setup.ts";
import type { Analysis } from "../../compiler/analysis.ts";
import { isDatabase, namedBy } from "../../compiler/graph/named-files.ts";
import { isInstalled } from "../../compiler/project/paths.ts";
import { isWithin, realPath } from "../../compiler/project/real-paths.ts";
import { contains, holderOf, memberRead, stringOf, type Node } from "../../compiler/syntax/ast.ts";
import { fileReferences } from "../../compiler/syntax/file-references.ts";
import type { FileFacts } from "../../compiler/split/file-facts.ts";
import type { Slice } from "../../compiler/split/reach.ts";

type Side = "client" | "server";

/** The patterns of an `import.meta.glob`. The graph leaves out those that take files as text. */
function globAt(meta: Node): string[] {
  const call = meta.type === "MetaProperty" && memberRead(meta) === "glob" && holderOf(holderOf(meta));
  const first = call && call.type === "CallExpression" && call.arguments[0];
  if (!first) return [];
  return (first.type === "ArrayExpression" ? first.elements : [first]).flatMap((p) => stringOf(p) ?? []);
}

/** The files and folders that one side of a module takes as text, or names by a path from its own place. */
async function namedIn(config: ResolvedConfig, file: FileFacts, slice: Slice, side: Side): Promise<string[]> {
  const { module } = file;
  const units = [...slice.keys()];
  const regions = [
    ...units.map((unit) => file.outer(unit)),
    ...(side === "server" ? [...file.definitions.list, ...file.definitions.setups] : []),
  ];
  const landmarks = regions.flatMap((region) => region.landmarks);

  const asText = [...units.flatMap(({ from }) => from ?? []), ...regions.flatMap(({ requests }) => requests)]
    .map(({ specifier }) => specifier)
    .filter((specifier): specifier is string => typeof specifier === "string" && specifier.includes("?"));
  const resolved = await Promise.all(
    asText.map((specifier) => hostResolver(config)(specifier.replace(/\?.*/, ""), module.path)),
  );
  const globbed = landmarks
    .map((meta) => globAt(meta).map((pattern) => pattern.replace(/(?<=^!?)\//, () => `${config.root}/`)))
    .filter((patterns) => patterns.length > 0)
    .flatMap((patterns) =>
      globSync(patterns, { cwd: posix.dirname(module.path), absolute: true, ignore: ["**/node_modules/**"] }),
    );
  const isOnSide = (node: Node): boolean =>
    file.inServerCode(node) ? side === "server" : units.some((unit) => contains(unit.node, node));
  const named = fileReferences(module).flatMap((reference) => {
    const found = isOnSide(reference.node) ? namedBy(module.path, reference) : undefined;
    return found?.kind === "folder" ? found.path : (found?.files() ?? []);
  });
  return [...resolved.flatMap((path) => path ?? []), ...globbed, ...named];
}

async function findPaths(config: ResolvedConfig, { split }: Analysis, side: Side): Promise<string[]> {
  const { slices, unread } = split[side];
  const own = [...slices].filter(([{ module }]) => !isInstalled(module.path));
  const named = await Promise.all(own.map(([file, slice]) => namedIn(config, file, slice, side)));
  const code = side === "client" ? own.map(([{ module }]) => module.path) : [];
  return [...unread, ...code, ...named.flat()].filter((path) => !isInstalled(path)).map(realPath);
}

const usedPaths = new WeakMap<Analysis, Partial<Record<Side, Promise<string[]>>>>();

/** Whether `file`, a real path, is a database or is named by server code, and the compiler knows of no use in the browser. */
export async function isServerData(
  config: ResolvedConfig,
  analysis: Analysis,
  file: string,
): Promise<boolean> {
  const known = getOrCreate(usedPaths, analysis, () => ({}));
  const isUsedBy = async (side: Side): Promise<boolean> =>
    (await (known[side] ??= findPaths(config, analysis, side))).some((path) => isWithin(path, file));
  return (isDatabase(file) || (await isUsedBy("server"))) && !(await isUsedBy("client"));
}

/** Whether a file is in the server's folder of any build, which need not be in today's `outDir`. */
export function isInBuiltServer(file: string): boolean {
  return [...file.matchAll(/\/server(?=\/)/g)].some(({ index }) =>
    ["api.js", "manifest.json", "package.json"].every((name) =>
      existsSync(`${file.slice(0, index)}/server/${name}`),
    ),
  );
}
