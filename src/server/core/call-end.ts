/** Tells middleware how a call has ended, which the promise from `next()` cannot. */
import { isRpcError, STATUS_BY_CODE } from "../../protocol/errors.ts";
import type { Call } from "./call.ts";
import type { CallEnd, Middleware } from "./context.ts";
import { runHook } from "./masking.ts";
import { hostOutcome } from "./host-redirects.ts";

export function listensForEnd(use: readonly Middleware[]): boolean {
  return use.some(({ onEnd }) => onEnd);
}

export function reportEnd(
  use: readonly Middleware[],
  call: Call,
  how: Pick<CallEnd, "outcome" | "durationMs" | "error" | "reference">,
): void {
  const { name, qualifiedName } = call.endpoint ?? {};
  const end: CallEnd = { name, qualifiedName, ...how, context: call };
  for (const { onEnd } of use) if (onEnd) runHook("onEnd", () => onEnd(end));
}

export interface DirectEnd {
  failed(error: unknown): void;
  /** Only the first of the two calls counts. */
  ended(outcome: "ok" | "cancelled"): void;
}

/** For a call that server code makes. Nothing is masked there, but an unexpected error has the same code. */
export function directEnd(use: readonly Middleware[], call: Call): DirectEnd | undefined {
  if (!listensForEnd(use)) return undefined;
  const started = performance.now();
  let isOver = false;
  const end = (outcome: CallEnd["outcome"], error?: unknown): void => {
    if (isOver) return;
    isOver = true;
    reportEnd(use, call, { outcome, durationMs: performance.now() - started, error, reference: undefined });
  };
  return {
    ended: end,
    failed(error) {
      const isExpected = isRpcError(error) && (Object.hasOwn(STATUS_BY_CODE, error.code) || call.peer.gone());
      const isAbort = (error as Error | undefined)?.name === "AbortError" && call.peer.gone();
      end(isExpected ? error.code : isAbort ? "cancelled" : (hostOutcome(error) ?? "internal"), error);
    },
  };
}
