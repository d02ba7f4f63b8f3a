/** `pu-239/internal/dev`: what `pu-239/api` imports in development, when a framework's own server runs it. */
import { mergeOptions, type CallEvent, type HandlerOptions } from "../server/core/options.ts";
import { recordOf } from "./inspector/record.ts";
import { endStaleStreams, warnOfConnectionLimit } from "./streams.ts";

/** A Worker drops a request of its own once it has answered, unless it is asked to wait for it. */
const WORKERS_MODULE = "cloudflare:workers";
const workers =
  (globalThis as Partial<typeof globalThis>).navigator?.userAgent === "Cloudflare-Workers"
    ? ((await import(/* @vite-ignore */ /* webpackIgnore: true */ WORKERS_MODULE)) as {
        waitUntil(work: Promise<void>): void;
      })
    : undefined;

/**
 * The handler's options, with the defaults of development. The framework may run the functions in another process,
 * a thread or a Worker, so each call is reported to the inspector over HTTP.
 */
export function inDevelopment(options: HandlerOptions, inspectorUrl: string): HandlerOptions {
  // `pu-239/api` is evaluated again only when the functions' code has been loaded afresh.
  endStaleStreams(() => true);
  warnOfConnectionLimit();
  async function report(event: CallEvent): Promise<void> {
    const body = JSON.stringify(await recordOf(event));
    // The inspector has gone if the dev server is restarting, and the call itself has not failed.
    await fetch(inspectorUrl, { method: "POST", body }).catch(() => undefined);
  }
  function onCall(event: CallEvent): Promise<void> {
    const reported = report(event);
    workers?.waitUntil(reported);
    return reported;
  }
  const configured = mergeOptions(options, {});
  return mergeOptions(configured, { json: true, exposeErrors: configured.exposeErrors ?? true, onCall });
}
