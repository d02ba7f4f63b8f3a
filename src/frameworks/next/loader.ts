/** The loader, for Turbopack and webpack. It may run in any number of processes, and each asks the one compiler. */
import { once } from "node:events";
import { Agent, request, type IncomingMessage } from "node:http";
import { json } from "node:stream/consumers";
import type { SourceMap } from "../../compiler/emit/editor.ts";
import { isInstalled, toPosix } from "../../compiler/project/paths.ts";

/** It holds the compiler's address, then "#" and its process id. An option would do too, but one that differs in each run empties Turbopack's cache. */
export const ADDRESS_VARIABLE = "PU239_NEXT_COMPILER";

export interface Question {
  path: string;
  query: string;
  /** `pages` is for the module of Next's own that every page of the App Router loads. */
  role: "browser" | "server" | "webpack-server" | "pages";
}

/** With no `code`, the file stays as it is. */
export interface Answer {
  code?: string;
  map?: SourceMap | undefined;
  append?: string;
  error?: string;
  dependencies: string[];
  /** Files that would mend the error by appearing. */
  missing?: string[];
}

export type LoaderOptions = { role: Question["role"]; address?: string };

interface LoaderContext {
  resourcePath: string;
  resourceQuery: string;
  getOptions(): LoaderOptions;
  addDependency(path: string): void;
  async(): (error: Error | null, code?: string, map?: unknown) => void;
}

/** Webpack runs up to a hundred loaders at once, and the compiler answers one at a time. */
const agent = new Agent({ keepAlive: true, maxSockets: 8 });

async function ask(context: LoaderContext): Promise<Answer> {
  const { role, address = process.env[ADDRESS_VARIABLE]?.split("#")[0] } = context.getOptions();
  if (!address) throw new Error("pu-239's compiler is not running. It starts with next dev and next build.");
  const question: Question = { path: toPosix(context.resourcePath), query: context.resourceQuery, role };
  // This runs for every file of the app, and `fetch` takes several times as long.
  const sent = request(`${address}/load`, { method: "POST", agent }).end(JSON.stringify(question));
  const [response] = (await once(sent, "response")) as [IncomingMessage];
  const answer = (await json(response)) as Answer;
  for (const path of [...answer.dependencies, ...(answer.missing ?? [])])
    context.addDependency(process.platform === "win32" ? path.replaceAll("/", "\\") : path);
  // The stack would show only this loader.
  if (answer.error !== undefined)
    throw Object.assign(new Error(answer.error), { stack: "", hideStack: true });
  return answer;
}

export default function loader(this: LoaderContext, source: string, sourceMap: unknown): void {
  const done = this.async();
  // Of the installed files, only those that name this package can hold or serve functions.
  const isForeign = isInstalled(toPosix(this.resourcePath)) && !/pu-?239/.test(this.resourceQuery + source);
  if (isForeign && this.getOptions().role !== "pages") return done(null, source, sourceMap);
  ask(this).then(
    ({ code, map, append = "" }) =>
      code === undefined ? done(null, source + append, sourceMap) : done(null, code, map),
    (error: Error) => done(error),
  );
}
