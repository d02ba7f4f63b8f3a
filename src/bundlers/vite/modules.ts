/** Gives Vite's environments their versions of the user's modules. */
import { basename, isAbsolute } from "node:path";
import { fileOfServerHalf, type Analysis, type Side } from "../../compiler/analysis.ts";
import { API_IN_CLIENT, NO_ROOTS } from "../../compiler/project/api-file.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import type { SourceMap } from "../../compiler/emit/editor.ts";
import type { SharedCodecs } from "../../compiler/emit/shared-codecs.ts";
import { isSourceFile } from "../../compiler/project/paths.ts";
import type { FileFacts } from "../../compiler/split/file-facts.ts";
import type { Slice } from "../../compiler/split/reach.ts";
import type { Request } from "../../compiler/syntax/requests.ts";
import {
  asksForText,
  isComponentPart,
  refuseServerText,
  serverTextError,
  startsWorker,
} from "../server-text.ts";

/** `pu-239/api` is aliased to this, since Vite and Vitest would leave a package's own file for Node to load. */
export const API_ALIAS = "virtual:pu-239-api";
export const API_ID = "\0pu-239-api";

export interface Loaded {
  code: string;
  map?: SourceMap | null;
  moduleType?: string;
}

export function fileOf(id: string): string {
  return fileOfServerHalf(id) ?? id.replace(/\?.*/, "");
}

/** The side that an id is loaded for, in an environment whose own side is `base`. */
function sideOf(id: string, base: Side): Side {
  return fileOfServerHalf(id) === undefined ? base : "server";
}

/** What an id would be loaded as now. Undefined if it is the file as it is. */
export function codeOf(analysis: Analysis, id: string, base: Side): string | undefined {
  return id === API_ID
    ? analysis.apiModule((path) => analysis.serverHalfId(path))
    : analysis.half(fileOf(id), sideOf(id, base))?.code;
}

/** The imports that are left in a file's client half. */
export function keptSpecifiers(file: FileFacts, slice: Slice): Request["specifier"][] {
  return [...slice.keys()].flatMap((unit) => [
    ...(unit.from && !file.isErased(unit) ? [unit.from.specifier] : []),
    ...file.outer(unit).requests.map(({ specifier }) => specifier),
  ]);
}

/** Where an id's imports lead now, as a text to compare. Undefined if the compiler does not know the file. */
export function targetsOf({ split }: Analysis, id: string, base: Side): string | undefined {
  const file = split.files.get(fileOf(id));
  if (!file) return undefined;
  const slice = base === "client" && split.mixed.has(file) && split.client.slices.get(file);
  const specifiers = slice ? keptSpecifiers(file, slice) : file.module.specifiers;
  return specifiers.map((specifier) => split.graph.paths(file.module, specifier)).join("\0");
}

/** Whether an id is a module of the user's, rather than a part of a component or a file taken as text. */
export function isModuleId(id: string): boolean {
  return (
    id === API_ID ||
    (isAbsolute(id) &&
      isSourceFile(fileOf(id)) &&
      !asksForText(id) &&
      !fileOf(id).endsWith(".html") &&
      !isComponentPart(id) &&
      !startsWorker(id))
  );
}

/** Server code gets the server half of a mixed module, so that the rest of that file never runs for it. */
export function importsServerHalf(analysis: Analysis, importer: string, target: string): boolean {
  const { files, server, mixed } = analysis.split;
  const file = files.get(fileOf(importer));
  if (!file || !analysis.mixedFile(target) || !server.slices.has(file)) return false;
  return fileOfServerHalf(importer) !== undefined || !mixed.has(file);
}

export async function loadModule(
  compiler: Compiler,
  id: string,
  base: Side,
  withMap: boolean,
  codecs?: SharedCodecs,
): Promise<Loaded | undefined> {
  if (id === API_ID) {
    if (base === "client") throw new UserError(API_IN_CLIENT);
    const analysis = await compiler.analyze();
    if (!compiler.framework && analysis.split.client.reached.size === 0) throw new UserError(NO_ROOTS);
    return { code: codeOf(analysis, id, base)! };
  }
  const path = fileOf(id);
  if (base === "client" && fileOfServerHalf(id) !== undefined) throw serverTextError(compiler, path);
  if (base === "client" && asksForText(id)) await refuseServerText(compiler, path);
  if (!isModuleId(id)) return undefined;
  const side = sideOf(id, base);
  const half = await compiler.transform(path, side, codecs);
  if (!half) return undefined;
  const loaded: Loaded = { code: half.code, ...(withMap && { map: half.map(basename(path)) }) };
  // A query hides the extension from Rolldown.
  if (side === "server") loaded.moduleType = compiler.graph.modules.get(path)!.language;
  return loaded;
}
