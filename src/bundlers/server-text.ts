/** Tells which files a browser may not have as they are, for the routes on which a bundler copies a file uncompiled. */
import { existsSync } from "node:fs";
import type { Analysis } from "../compiler/analysis.ts";
import type { Compiler } from "../compiler/compiler.ts";
import { UserError } from "../compiler/diagnostics.ts";
import { isDatabase } from "../compiler/graph/named-files.ts";
import {
  COMPONENT,
  fileOnDisk,
  isCacheFile,
  isInstalled,
  isServerFile,
  isSourceFile,
  relativeTo,
} from "../compiler/project/paths.ts";
import { realPath } from "../compiler/project/real-paths.ts";
import { readText } from "../compiler/project/read-text.ts";
import { parseModule, type Module } from "../compiler/syntax/module.ts";

/** Whether an id asks for a file's text or address, in the queries that bundlers and their plugins have in common. */
export function asksForText(id: string): boolean {
  if (/[?&]raw\b/.test(id)) return true;
  return /[?&](url|inline|no-inline)\b/.test(id) && !startsWorker(id) && !isComponentPart(id);
}

/** Such an id stands for code that starts a worker. The worker's own file is loaded apart. */
export function startsWorker(id: string): boolean {
  return /[?&](shared)?worker(&|$)/.test(id);
}

const COMPONENT_PART = new RegExp(String.raw`\.(${COMPONENT})\?(?:[^&]*&)*\1&type=`);

/** A framework's plugin makes ids such as `App.vue?vue&type=style`, for a component's script, template and styles. */
export function isComponentPart(id: string): boolean {
  return COMPONENT_PART.test(id);
}

const realPaths = new WeakMap<Module, string>();

/** The paths by which the analysis knows the file at a real path. On macOS, `import "./DB"` finds `db.ts`. */
function spellingsOf({ split }: Analysis, real: string): string[] {
  const spellings: string[] = [];
  for (const { module } of split.files.values()) {
    if (!realPaths.has(module)) realPaths.set(module, realPath(module.path));
    if (realPaths.get(module) === real) spellings.push(module.path);
  }
  return spellings;
}

/** Whether the file at a real path has no client half, and only server code imports it. */
export function isServerOnly(analysis: Analysis, real: string): boolean {
  const { files, mixed, server, client } = analysis.split;
  const known = isInstalled(real) ? [] : spellingsOf(analysis, real).map((path) => files.get(path)!);
  if (known.some((file) => mixed.has(file) || client.reached.has(file))) return false;
  return known.some((file) => server.slices.has(file));
}

/** A page can name these in its markup and styles, where the compiler does not look. */
const PAGE_ASSET = /\.(css|s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|mp[34]|webm)$/;

/** Whether a file is one of the user's that is neither code nor a page's asset, such as JSON or SQL. */
export function isDataFile(path: string): boolean {
  return !isSourceFile(path) && !isInstalled(path) && !PAGE_ASSET.test(path);
}

async function isServerCode(compiler: Compiler, path: string): Promise<boolean> {
  if (isServerFile(path) && !isInstalled(path)) return true;
  if (!compiler.graph.covers(path) || path.endsWith(".html") || !existsSync(fileOnDisk(path))) return false;
  await compiler.analyze();
  // A file that is only ever shown as text need not parse, and must not fail the build by being looked at.
  const { errors, markup, text } =
    compiler.graph.modules.get(path) ?? parseModule(path, readText(path), compiler.settings.root);
  const namesUs = /["']pu-239[/"']/.test(text);
  if (markup?.errors.length && namesUs) return true;
  if (errors.length > 0) return compiler.graph.modules.has(path) || namesUs;
  const analysis = await compiler.include(path, "render");
  const file = analysis.split.files.get(path);
  if (file && (file.hasServerCode || file.definitions.errors.length > 0)) return true;
  for (const script of analysis.split.files.get(path)?.module.browserModules ?? [])
    if (await isServerCode(compiler, script.path)) return true;
  return isServerFile(path) || isServerOnly(analysis, path);
}

export async function holdsServerCode(compiler: Compiler, path: string): Promise<boolean> {
  if (isServerFile(path) && !isInstalled(path)) return true;
  const real = realPath(path);
  if (isCacheFile(real)) return true;
  if (!isSourceFile(real) && !isSourceFile(path)) return isServerFile(real) && !isInstalled(real);
  for (const spelling of new Set([...spellingsOf(await compiler.analyze(), real), real, path]))
    if (await isServerCode(compiler, spelling)) return true;
  return false;
}

export function serverTextError({ settings }: Compiler, path: string): UserError {
  const reason = isDatabase(path)
    ? "is a database, so the browser cannot be given it. If it is meant for the browser, import it there or move it to the public folder."
    : "holds server code, so the browser cannot be given its text.";
  return new UserError(`${relativeTo(settings.root, path)} ${reason}`);
}

export async function refuseServerText(compiler: Compiler, path: string): Promise<void> {
  if (await holdsServerCode(compiler, path)) throw serverTextError(compiler, path);
}

/** Refuses a module for the browser whose name hides what it is: a link, or a name in another case, to server code. */
export async function refuseDisguised(compiler: Compiler, path: string): Promise<void> {
  if (isCacheFile(path)) throw serverTextError(compiler, path);
  if (isInstalled(path)) return;
  const real = realPath(path);
  const hides = (test: (name: string) => boolean): boolean => test(real) && !test(path);
  if (hides(isServerFile) || hides(isCacheFile) || hides(isSourceFile))
    await refuseServerText(compiler, real);
}
