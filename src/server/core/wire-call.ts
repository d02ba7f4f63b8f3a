import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { loosen } from "../../postcard/layout/loosen.ts";
import { explain } from "../../postcard/wire/misfit.ts";
import { createReader, type Reader } from "../../postcard/wire/reader.ts";
import { readString } from "../../postcard/wire/strings.ts";
import { readU64 } from "../../postcard/wire/wide-numbers.ts";
import { encode, type Bytes } from "../../postcard/wire/writer.ts";
import { Budget } from "../../protocol/budget/budget.ts";
import { encodeError } from "../../protocol/error-body.ts";
import { isRpcError, RpcError, STATUS_BY_CODE } from "../../protocol/errors.ts";
import type { Bridge } from "../../protocol/fit/index.ts";
import { toJson } from "../../protocol/to-json.ts";
import { DESCRIBED_ID, FORMAT_ID } from "../../protocol/wire.ts";
import {
  adaptArguments,
  adaptResult,
  callerReads,
  changed,
  isRefusal,
  outdated,
  refusal,
} from "./adaptation.ts";
import { readArguments } from "./arguments.ts";
import { Call } from "./call.ts";
import { readDescribedCall } from "./described-call.ts";
import { typesOf } from "./endpoint.ts";
import type { CallEvent } from "./options.ts";
import type { Peer } from "./peer.ts";
import { encodeLoosely, encodeWithErrors } from "./results.ts";
import type { Route, Service } from "./service.ts";
import { checkTypeArguments } from "./type-arguments.ts";

/** "[" and "{". As ids they are reserved, so no client sends them. */
const JSON_STARTS = [91, 123];

/** A rest parameter's arguments go on the stack, which about 120,000 would overflow. */
const MAX_ARGUMENTS = 32_768;

/** What a `wireType` or a format throws may quote all of its input, which the answer should not repeat. */
const MAX_REASON_CHARS = 4096;

export function tooLarge(limit: number, remark = ""): RpcError {
  return new RpcError(
    "too_large",
    `the request is over the limit of ${limit} bytes (maxBodyBytes)${remark}`,
    {
      limit,
    },
  );
}

export function malformed(what: string, cause: unknown): RpcError {
  if (isRpcError(cause)) return cause;
  const reason = explain(cause);
  const shown = reason.length > MAX_REASON_CHARS ? `${reason.slice(0, MAX_REASON_CHARS)}…` : reason;
  return new RpcError("invalid_argument", `cannot decode ${what}: ${shown}`);
}

/** Runs a user's hook. Its failure is logged, and never changes a call's outcome. */
function runHook(name: string, hook: () => unknown): void {
  const log = (error: unknown): void => console.error(`pu-239: the ${name} hook failed:`, error);
  try {
    const returned = hook();
    if (returned instanceof Promise) returned.catch(log);
  } catch (error) {
    log(error);
  }
}

/** A call that came over the wire: decoding, encoding, masking errors and reporting to the hooks. */
export class WireCall extends Call {
  readonly service: Service;
  route: Route | undefined = undefined;
  requestBytes = 0;
  responseBytes = 0;
  /** How many of the request's bytes describe the call. They do not count towards the function's `maxBodyBytes`. */
  describedBytes = 0;
  #adapted = false;
  #accepted = false;
  #isLoose = false;
  #shown: WeakMap<Error, RpcError> | undefined;
  #bridge: Bridge | undefined;
  readonly #started: number;
  readonly #sharedBudget: Budget | undefined;

  /** The calls of one batch or socket message are given the same `sharedBudget`. */
  constructor(service: Service, peer: Peer, sharedBudget?: Budget) {
    super(peer);
    this.#sharedBudget = sharedBudget;
    this.service = service;
    this.#started = service.options.onCall ? performance.now() : 0;
  }

  /** Sets the function that the request names. Its body has `size` bytes. */
  select(route: Route, size: number): void {
    this.route = route;
    this.endpoint = route.endpoint;
    this.requestBytes = size;
    if (size - this.describedBytes > route.maxBodyBytes) throw tooLarge(route.maxBodyBytes);
  }

  /** Reads a plain or described request. `withUpload` says that an upload's content follows it. */
  decode(request: Uint8Array, withUpload = false): void {
    this.requestBytes = request.length;
    try {
      if (request[0] === DESCRIBED_ID) this.#decodeDescribed(request, withUpload);
      else this.#decodePlain(request, withUpload);
    } catch (error) {
      throw malformed(this.endpoint ? `the arguments of ${this.name}` : "the request", error);
    }
  }

  #decodePlain(request: Uint8Array, withUpload: boolean): void {
    const start = request[0] === FORMAT_ID ? 1 : 0;
    const reader = createReader(request, start);
    const route = this.service.readRoute(reader);
    const format = start ? readString(reader) : undefined;
    if (format !== this.service.format) {
      const [theirs, ours] = [format, this.service.format].map((name) =>
        JSON.stringify(name?.slice(0, 100) ?? "postcard"),
      );
      throw new RpcError(
        "invalid_argument",
        `the client sends the format ${theirs}, but the server takes ${ours}. Build both with the same "format".`,
      );
    }
    if (!route) {
      const id = readU64(createReader(request, start));
      const hint = JSON_STARTS.includes(request[0]!)
        ? 'The body looks like JSON, which needs "content-type: application/json".'
        : "The client may be from another build.";
      throw refusal(`no server function has the id ${id}. ${hint}`);
    }
    this.select(route, request.length);
    this.#readArguments(reader, withUpload, this.#sharedBudget);
  }

  #decodeDescribed(request: Uint8Array, withUpload: boolean): void {
    const reader = createReader(request, 1);
    const { route, start, theirs } = readDescribedCall(this.service, reader);
    this.describedBytes = start;
    this.#adapted = theirs !== undefined;
    this.select(route, request.length);
    if (!theirs) return this.#readArguments(reader, withUpload, this.#sharedBudget);

    const { stream = false, upload } = route.endpoint;
    if (theirs.stream !== stream) throw changed(route, "it is a stream in only one of them");
    if (withUpload !== (upload !== undefined)) throw changed(route, "it takes an upload in only one of them");
    const budget = this.#sharedBudget?.startCall(route.maxDecodedBytes) ?? new Budget(route.maxDecodedBytes);
    this.#bridge = this.service.bridges.get(route, theirs.description, budget);
    this.#readArguments(
      createReader(adaptArguments(route, this.#bridge, reader, budget)),
      withUpload,
      budget,
    );
  }

  #readArguments(reader: Reader, withUpload: boolean, budget: Budget | undefined): void {
    if (withUpload !== (this.endpoint!.upload !== undefined)) {
      throw new RpcError(
        "invalid_argument",
        `${this.name} ${withUpload ? "takes no upload" : "takes an upload, and the request has none"}`,
      );
    }
    this.accept(readArguments(this.route!, reader, budget));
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

  /** Encodes the result, or one item of a stream. */
  encode(value: unknown): Bytes | Promise<Bytes> {
    return this.#encode(this.#checked(value));
  }

  /** The result as a value for `JSON.stringify`. */
  async toJson(value: unknown): Promise<unknown> {
    const checked = this.#checked(value);
    // The codec is what checks a result against its type.
    await this.#encode(checked);
    const { result, conversions } = typesOf(this.endpoint!);
    return toJson(this.#isLoose ? loosen(result) : result, checked, conversions, (error) =>
      this.#show(error),
    );
  }

  #checked(value: unknown): unknown {
    try {
      return checkTypeArguments(this.route!, "result", value);
    } catch (cause) {
      throw this.#cannotEncode(cause);
    }
  }

  #encode(value: unknown): Bytes | Promise<Bytes> {
    let own: Bytes | Promise<Bytes>;
    try {
      own = encode(this.endpoint!.writeResult, value, this.route);
    } catch {
      return this.#encodeRefused(value);
    }
    return this.#bridge ? this.#adapt(own, this.#bridge) : own;
  }

  /** The generated codec takes no `Error`, and no `null` or `undefined` that the type does not have. */
  #encodeRefused(value: unknown): Bytes | Promise<Bytes> {
    const route = this.route!;
    const bridge = this.#bridge;
    const show = (error: Error): Error => this.#show(error);
    let usual: Bytes | Promise<Bytes> | undefined;
    let loose: Bytes | Promise<Bytes> | undefined;
    try {
      usual = encodeWithErrors(route, value, show);
      if (!usual)
        loose = encodeLoosely(
          route,
          value,
          show,
          bridge && value == null ? (bytes) => callerReads(route, bridge, bytes) : undefined,
        );
    } catch (cause) {
      throw this.#cannotEncode(cause);
    }
    if (usual) return bridge ? this.#adapt(usual, bridge) : usual;
    this.#isLoose = true;
    // A loose result cannot be rewritten for other types. One that is nothing at all has no need to be.
    if (!bridge || value == null) return loose!;
    if (loose instanceof Promise) loose.catch(() => {});
    throw outdated(route, "it has null or undefined where its inferred type has none");
  }

  #adapt(own: Bytes | Promise<Bytes>, bridge: Bridge): Bytes | Promise<Bytes> {
    const adapt = (bytes: Bytes): Bytes => adaptResult(this.route!, bridge, bytes);
    return own instanceof Promise ? own.then(adapt) : adapt(own);
  }

  #cannotEncode(cause: unknown): Error {
    return new Error(`cannot encode the result of ${this.name}: ${explain(cause)}`, { cause });
  }

  /** An error inside a result is masked as a thrown one is, and is reported once however often it is written. */
  #show(error: Error): RpcError {
    return getOrCreate((this.#shown ??= new WeakMap()), error, () => this.#visible(error));
  }

  /** Ends the call in failure, and gives the error that the caller may see, with its postcard bytes. */
  fail(thrown: unknown): { error: RpcError; body: Bytes } {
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
    const { onCall } = this.service.options;
    if (!onCall) return;
    const { requestBytes, responseBytes } = this;
    const durationMs = performance.now() - this.#started;
    const name = this.endpoint?.name;
    const adapted = this.#adapted;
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

  #visible(thrown: unknown): RpcError {
    const isOurs = isRpcError(thrown);
    const isAbort = isOurs
      ? thrown.code === "cancelled"
      : (thrown as Error | undefined)?.name === "AbortError";
    if (isAbort && this.peer.gone()) return new RpcError("cancelled", "the caller has gone");
    // This refusal is from a call that the function made. Passed on as it is, it would have our caller ask again.
    if (isOurs && this.#accepted && isRefusal(thrown)) return new RpcError(thrown.code, thrown.message);
    // A `transport` error here is from a call that the function made, and says too much about the server's insides.
    return isOurs && Object.hasOwn(STATUS_BY_CODE, thrown.code) ? thrown : this.#mask(thrown);
  }

  #mask(error: unknown): RpcError {
    const { onError, exposeErrors } = this.service.options;
    const reference = crypto.randomUUID();
    const name = this.endpoint?.name;
    if (onError) runHook("onError", () => onError(error, { name, reference, context: this }));
    else
      console.error(
        "pu-239: %s failed (reference %s):",
        JSON.stringify(name ?? "a request"),
        reference,
        error,
      );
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
}
