/** Tells which files a browser may not have as they are, for the routes on which a bundler copies a file uncompiled. */
import { existsSync } from "node:fs";
import type { Analysis } from "../compiler/analysis.ts";
import type { Compiler } from "../compiler/compiler.ts";
import { UserError } from "../compiler/diagnostics.ts";
import { COMPONENT, isInstalled, isServerFile, isSourceFile, relativeTo } from "../compiler/project/paths.ts";
import { readText } from "../compiler/project/read-text.ts";
import { parseModule } from "../compiler/syntax/module.ts";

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

/** Whether a file has no client half, and only server code imports it. */
export function isServerOnly({ split }: Analysis, path: string): boolean {
  const file = split.files.get(path);
  if (!file || isInstalled(path) || split.mixed.has(file)) return false;
  return split.server.slices.has(file) && !split.client.reached.has(file);
}

/** A page can name these in its markup and styles, where the compiler does not look. */
const PAGE_ASSET = /\.(css|s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|mp[34]|webm)$/;

/** Whether a file is one of the user's that is neither code nor a page's asset, such as JSON or SQL. */
export function isDataFile(path: string): boolean {
  return !isSourceFile(path) && !isInstalled(path) && !PAGE_ASSET.test(path);
}

/** The files of SQLite and DuckDB, with their journals. Server code opens them by path, so no import shows their use. */
const DATABASE = /\.(db3?|sqlite3?|duckdb)(-wal|-shm|-journal|\.wal)?$/i;

/** Whether a data file is a database or one that server code imports, and the client does not import it. */
export function isServerData({ split }: Analysis, path: string): boolean {
  const isServers = split.server.unread.has(path) || DATABASE.test(path);
  return isDataFile(path) && isServers && !split.client.unread.has(path);
}

export async function holdsServerCode(compiler: Compiler, path: string): Promise<boolean> {
  if (isServerFile(path) && !isInstalled(path)) return true;
  if (!compiler.graph.covers(path) || path.endsWith(".html") || !existsSync(path)) return false;
  await compiler.analyze();
  // A file that is only ever shown as text need not parse, and must not fail the build by being looked at.
  const { errors, markup, text } =
    compiler.graph.modules.get(path) ?? parseModule(path, readText(path), compiler.settings.root);
  const namesUs = /["']pu-239[/"']/.test(text);
  if (markup?.errors.length && namesUs) return true;
  if (errors.length > 0) return compiler.graph.modules.has(path) || namesUs;
  const analysis = await compiler.include(path, "render");
  const definitions = analysis.split.files.get(path)?.definitions;
  if (definitions && definitions.list.length + definitions.errors.length > 0) return true;
  return isServerFile(path) || isServerOnly(analysis, path);
}

export function serverTextError({ settings }: Compiler, path: string): UserError {
  const reason = DATABASE.test(path)
    ? "is a database, so the browser cannot be given it. If it is meant for the browser, import it there or move it to the public folder."
    : "holds server code, so the browser cannot be given its text.";
  return new UserError(`${relativeTo(settings.root, path)} ${reason}`);
}

export async function refuseServerText(compiler: Compiler, path: string): Promise<void> {
  if (await holdsServerCode(compiler, path)) throw serverTextError(compiler, path);
}
