/** Keeps unexpected errors on the server. */
import { RpcError } from "../../protocol/errors.ts";
import type { Call } from "./call.ts";
import type { HandlerOptions } from "./options.ts";

/** Runs a user's hook. Its failure is logged, and never changes a call's outcome. */
export function runHook(name: string, hook: () => unknown): void {
  const log = (error: unknown): void => console.error(`pu-239: the ${name} hook failed:`, error);
  try {
    const returned = hook();
    if (returned instanceof Promise) returned.catch(log);
  } catch (error) {
    log(error);
  }
}

/** Logs an unexpected error under a new reference, and gives the `internal` error that stands for it. */
export function mask(call: Call, { onError, exposeErrors }: HandlerOptions, error: unknown): RpcError {
  const reference = crypto.randomUUID();
  const name = call.name || undefined;
  if (onError) runHook("onError", () => onError(error, { name, reference, context: call }));
  else
    console.error("pu-239: %s failed (reference %s):", JSON.stringify(name ?? "a request"), reference, error);
  if (!exposeErrors)
    return new RpcError("internal", `Internal error (reference ${reference})`, { reference });
  if (error instanceof Error)
    return new RpcError("internal", String(error.message), { reference, stack: String(error.stack) });
  return new RpcError(
    "internal",
    typeof error === "string" ? error : `${name} threw a value that is not an Error`,
    { reference },
  );
}
