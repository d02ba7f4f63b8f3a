/** `pu-239/internal/dev`: what `pu-239/api` imports in development, when a framework's own server runs it. */
import { mergeOptions, type CallEvent, type HandlerOptions } from "../server/core/options.ts";
import { recordOf } from "./inspector/record.ts";

/**
 * The handler's options, with the defaults of development. The framework may run the functions in another process,
 * a thread or a Worker, so each call is reported to the inspector over HTTP.
 */
export function inDevelopment(options: HandlerOptions, inspectorUrl: string): HandlerOptions {
  async function onCall(event: CallEvent): Promise<void> {
    const body = JSON.stringify(await recordOf(event));
    // The inspector has gone if the dev server is restarting, and the call itself has not failed.
    await fetch(inspectorUrl, { method: "POST", body }).catch(() => undefined);
  }
  const configured = mergeOptions(options, {});
  return mergeOptions(configured, { json: true, exposeErrors: configured.exposeErrors ?? true, onCall });
}
