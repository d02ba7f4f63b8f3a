/** What a call looks like to its caller, on either side of the wire. */
import { RpcError } from "./errors.ts";

export interface CallOptions {
  /** Aborting rejects the call with `cancelled`, and aborts `context().signal` on the server. */
  signal?: AbortSignal | undefined;
  /** Request headers for this call, over those of the transport. */
  headers?: HeadersInit | undefined;
  /** Rejects the call with `timeout` after this long. For a stream it covers the whole stream. */
  timeoutMs?: number | undefined;
  /**
   * Makes a direct call on the server give a copy of the result with only the properties that its type names, as a call
   * from the browser always does. Use it for data that is passed on to a page.
   */
  trimResult?: boolean | undefined;
}

/** What calling a server function gives: a stream for an `async function*`, and otherwise a promise. */
export type CallResult<Result> = 0 extends 1 & Awaited<Result>
  ? Promise<Awaited<Result>>
  : [Awaited<Result>] extends [never]
    ? Promise<never>
    : [Awaited<Result>] extends [AsyncIterable<infer Item>]
      ? AsyncIterable<Item>
      : Promise<Awaited<Result>>;

export interface ServerFunction<Args extends readonly unknown[], Result> {
  (...args: Args): CallResult<Result>;
  /**
   * The same function, with options for its calls. A second `with` adds to the headers, and replaces the rest.
   *
   * @example
   * await addNote.with({ signal, timeoutMs: 5000 })("hi", []);
   */
  with(options: CallOptions): ServerFunction<Args, Result>;
}

/** A function's name, and its id. A stub knows the id only as the bytes that start its requests. */
export type Label = readonly [name: string, id: bigint | readonly number[]];

/** A server function whose types the runtime does not know. */
export interface AnyServerFunction {
  (...args: unknown[]): unknown;
  with(options: CallOptions): AnyServerFunction;
  "~pu239": Label;
}

/**
 * As a server function's last parameter, a file that arrives as a stream and is never held in memory.
 * A `File` satisfies it. On the server, `stream()` can be called once.
 *
 * @example
 * const save = server(async (file: Upload) => pipeline(file.stream(), createWriteStream(path)), { maxBodyBytes: 2 ** 30 });
 */
export interface Upload {
  readonly name: string;
  readonly type: string;
  readonly size: number;
  stream(): ReadableStream<Uint8Array>;
  /** How the compiler knows the type. It has no value. */
  readonly "~pu239.upload"?: never;
}

/** Gives `run` its `with` method, and the label that `functionInfo` reads. */
export function withOptions(
  label: Label,
  run: (args: unknown[], options: CallOptions) => unknown,
  options: CallOptions = {},
): AnyServerFunction {
  const call = (...args: unknown[]): unknown => run(args, options);
  call["~pu239"] = label;
  call.with = (more: CallOptions): AnyServerFunction =>
    withOptions(label, run, {
      ...options,
      ...more,
      headers: options.headers
        ? Object.fromEntries([...new Headers(options.headers), ...new Headers(more.headers)])
        : more.headers,
    });
  return call;
}

/** One call's cancellation: its signal aborts with an `RpcError`, and `race` then rejects with that. */
export interface Watch {
  signal: AbortSignal;
  race<T>(work: T): Promise<Awaited<T>>;
  stop(): void;
}

export function watchCall(name: string, { signal: given, timeoutMs }: CallOptions): Watch {
  const controller = new AbortController();
  const { signal } = controller;
  const cancel = (): void =>
    controller.abort(new RpcError("cancelled", `${name} was cancelled`, undefined, { cause: given?.reason }));
  // Timers overflow at 2^31 ms, and would then fire at once.
  const timer =
    timeoutMs! < 2 ** 31
      ? setTimeout(
          () => controller.abort(new RpcError("timeout", `${name} took over ${timeoutMs} ms`)),
          timeoutMs,
        )
      : undefined;
  if (given?.aborted) cancel();
  given?.addEventListener("abort", cancel);
  let interrupt: ((reason: unknown) => void) | undefined;
  signal.addEventListener("abort", () => interrupt?.(signal.reason));
  return {
    signal,
    race: (work) =>
      new Promise((resolve, reject) => {
        interrupt = reject;
        if (signal.aborted) reject(signal.reason);
        Promise.resolve(work).then(resolve, reject);
      }),
    stop() {
      clearTimeout(timer);
      given?.removeEventListener("abort", cancel);
    },
  };
}
