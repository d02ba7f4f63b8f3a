import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { explain } from "../../postcard/wire/misfit.ts";
import type { Bytes } from "../../postcard/wire/writer.ts";
import type { Budget } from "../../protocol/budget/budget.ts";
import { encodeError } from "../../protocol/error-body.ts";
import { isRpcError, RpcError, STATUS_BY_CODE } from "../../protocol/errors.ts";
import { isRedirect } from "../../protocol/redirect.ts";
import type { Bridge } from "../../protocol/fit/index.ts";
import { isRefusal } from "./adaptation.ts";
import { reportEnd } from "./call-end.ts";
import { Call } from "./call.ts";
import type { TrustProxy } from "./location.ts";
import { ownRedirect } from "./host-redirects.ts";
import { mask, runHook } from "./masking.ts";
import { middlewareList, type CallEvent } from "./options.ts";
import type { Peer } from "./peer.ts";
import { tooLarge } from "./request-errors.ts";
import type { Route, Service } from "./service.ts";
import { checkTypeArguments } from "./type-arguments.ts";

/** A rest parameter's arguments go on the stack, which about 120,000 would overflow. */
const MAX_ARGUMENTS = 32_768;

/**
 * A call that came over the wire: what is known of it so far, and how it ends. `decode-call.ts` fills it in from a
 * request, and `encode-result.ts` writes its result.
 */
export class WireCall extends Call {
  readonly service: Service;
  route: Route | undefined = undefined;
  requestBytes = 0;
  responseBytes = 0;
  /** How many of the request's bytes describe the call. They do not count towards the function's `maxBodyBytes`. */
  describedBytes = 0;
  /** True if the caller's build has other types for the function. */
  adapted = false;
  /** Rewrites arguments and results between the caller's types and ours, if they differ. */
  bridge: Bridge | undefined = undefined;
  /** True if the result had to be written in the loose form. */
  isLoose = false;
  readonly sharedBudget: Budget | undefined;
  #accepted = false;
  #reference: string | undefined;
  #shown: WeakMap<Error, RpcError> | undefined;
  readonly #started: number;

  /** The calls of one batch or socket message are given the same `sharedBudget`. */
  constructor(service: Service, peer: Peer, sharedBudget?: Budget) {
    super(peer);
    this.sharedBudget = sharedBudget;
    this.service = service;
    this.#started = service.reportsCalls ? performance.now() : 0;
  }

  override get isDirect(): boolean {
    return false;
  }

  override get trustProxy(): TrustProxy {
    return this.service.options.trustProxy;
  }

  /** Sets the function that the request names. Its body has `size` bytes. */
  select(route: Route, size: number): void {
    this.route = route;
    this.endpoint = route.endpoint;
    this.requestBytes = size;
    if (size - this.describedBytes > route.maxBodyBytes) throw tooLarge(route.maxBodyBytes);
  }

  /** Sets the decoded arguments. */
  accept(args: unknown[]): void {
    if (args.length > MAX_ARGUMENTS) {
      const message = `${this.name} was given ${args.length} arguments, over the limit of ${MAX_ARGUMENTS}. Take an array in place of a rest parameter.`;
      throw new RpcError("too_large", message, { limit: MAX_ARGUMENTS });
    }
    this.args = checkTypeArguments(this.route!, "args", args) as unknown[];
    this.#accepted = true;
  }

  /** An error inside a result is masked as a thrown one is, and is reported once however often it is written. */
  show(error: Error): RpcError {
    return getOrCreate((this.#shown ??= new WeakMap()), error, () => this.#visible(error));
  }

  /** Ends the call in failure, and gives the error that the caller may see, with its postcard bytes. */
  fail(thrown: unknown): { error: RpcError; body: Bytes } {
    thrown = ownRedirect(this, thrown);
    let error = this.#visible(thrown);
    let body: Bytes;
    try {
      body = encodeError(error);
    } catch (cause) {
      error = this.#mask(
        new Error(`cannot encode the data of an RpcError from ${this.name}: ${explain(cause)}`, {
          cause: thrown,
        }),
      );
      body = encodeError(error);
    }
    this.responseBytes += body.length;
    this.report(error.code, undefined, thrown);
    return { error, body };
  }

  report(outcome: CallEvent["outcome"], result?: unknown, error?: unknown): void {
    if (!this.service.reportsCalls) return;
    const { onCall, use } = this.service.options;
    const durationMs = performance.now() - this.#started;
    const how = { outcome, durationMs, error, reference: this.#reference };
    reportEnd(this.route?.use ?? middlewareList(use), this, how);
    if (!onCall) return;
    const { adapted, requestBytes, responseBytes } = this;
    const name = this.endpoint?.name;
    runHook("onCall", () =>
      onCall({
        name,
        outcome,
        adapted,
        durationMs,
        requestBytes,
        responseBytes,
        result,
        error,
        context: this,
      }),
    );
  }

  #mask(error: unknown): RpcError {
    const masked = mask(this, this.service.options, error);
    this.#reference = (masked.data as { reference: string }).reference;
    return masked;
  }

  #visible(thrown: unknown): RpcError {
    const isOurs = isRpcError(thrown);
    const isAbort = isOurs
      ? thrown.code === "cancelled"
      : (thrown as Error | undefined)?.name === "AbortError";
    if (isAbort && this.peer.gone()) return new RpcError("cancelled", "the caller has gone");
    // This refusal is from a call that the function made. Passed on as it is, it would have our caller ask again.
    if (isOurs && this.#accepted && isRefusal(thrown)) return new RpcError(thrown.code, thrown.message);
    // Browsers go where a redirect says, so one that `redirect()` would have refused is not passed on.
    if (isOurs && thrown.code === "redirect" && !isRedirect(thrown)) return this.#mask(thrown);
    // A `transport` error here is from a call that the function made, and says too much about the server's insides.
    return isOurs && Object.hasOwn(STATUS_BY_CODE, thrown.code) ? thrown : this.#mask(thrown);
  }
}
