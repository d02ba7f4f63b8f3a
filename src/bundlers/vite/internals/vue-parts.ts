import type { Environment, Rolldown } from "vite";
import type { Side } from "../../../compiler/analysis.ts";
import type { Compiler } from "../../../compiler/compiler.ts";
import type { SourceMap } from "../../../compiler/emit/editor.ts";
import { holdsServerCode, isComponentPart, serverTextError } from "../../server-text.ts";
import { fileOf } from "../modules.ts";

type Context = Rolldown.PluginContext & { environment: Environment };

export function isVuePart(id: string): boolean {
  return fileOf(id).endsWith(".vue") && isComponentPart(id);
}

function callHook(context: Context, name: "load" | "transform", ...args: unknown[]): unknown {
  const hook = context.environment.plugins.find((plugin) => plugin.name === "vite:vue")?.[name];
  const handler = typeof hook === "object" ? hook.handler : hook;
  return handler && Reflect.apply(handler, context, args);
}

/**
 * Vue's plugin cuts a component's script, template and styles from the text that it was last given, and reads the
 * file itself if an edit has made it forget. So it is given this side's half and asked for the part in one turn of
 * the event loop, in which no edit can come between.
 */
export async function loadVuePart(
  context: Context,
  compiler: Compiler,
  id: string,
  side: Side,
): Promise<Rolldown.LoadResult> {
  const path = fileOf(id);
  const half = (await holdsServerCode(compiler, path)) && (await compiler.transform(path, side));
  if (!half) return null;
  const options = { ssr: context.environment.config.consumer === "server" };
  const [, loaded] = await Promise.all([
    callHook(context, "transform", half.code, path, options),
    callHook(context, "load", id, options),
  ]);
  const part = loaded as { code: string; map?: SourceMap } | undefined;
  // Should a later version of that plugin take the text from elsewhere, the map shows it.
  if (part?.map?.sourcesContent.some((text) => text !== half.code)) throw serverTextError(compiler, path);
  return part ?? "";
}
