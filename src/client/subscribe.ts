/** A stream that is called again whenever it is lost. */
import { explain } from "../postcard/wire/misfit.ts";
import { watchCall } from "../protocol/calls.ts";
import { isRpcError, RpcError, type ErrorCode } from "../protocol/errors.ts";
import { GOING_AWAY, HEARTBEAT } from "../protocol/frames.ts";
import { isRedirect } from "../protocol/redirect.ts";
import { withSubscriber, type Subscriber } from "./subscriber.ts";

/** If `onOpen` or `onData` returns a promise, the next item waits for it. What they throw counts as the stream's failure. */
export interface SubscribeOptions<Item> {
  onData: (item: Item) => unknown;
  /** The stream has passed its guards and has begun, for the first time or again. It comes before the stream's items. */
  onOpen?: (() => unknown) | undefined;
  /** The stream has failed. Unless `willRetry` is true, the subscription has stopped. */
  onError?: ((error: RpcError, state: { willRetry: boolean }) => unknown) | undefined;
  /** The stream has ended by itself, and the subscription has stopped. */
  onEnd?: (() => unknown) | undefined;
  /** The first wait before calling again. It doubles with each failure, up to 10 s. Default 250. */
  retryMs?: number | undefined;
}

const RETRIED: ErrorCode[] = ["transport", "timeout", "internal"];
const MAX_RETRY_MS = 10_000;
/** A stream must stay open this long before the wait starts afresh. One that fails as soon as it opens must not spin. */
const STEADY_MS = 5000;
/** A request can vanish before the first heartbeat has started the transport's own watch for silence. */
const OPENING_MS = 30_000;

/** Reads one stream to its end. Aborting `attempt` ends the reading at once, with the abort's reason. */
async function readStream<Item>(
  open: () => AsyncIterable<Item>,
  attempt: AbortController,
  onOpen: () => unknown,
  onData: (item: Item) => unknown,
): Promise<void> {
  const { signal } = attempt;
  const watch = watchCall("the subscription", { signal });
  let timer: ReturnType<typeof setTimeout> | undefined;
  let markOpen!: () => void;
  const opened = new Promise<void>((resolve) => (markOpen = resolve));
  const subscriber: Subscriber = {
    signal,
    started(name) {
      const giveUp = (): void =>
        attempt.abort(new RpcError("timeout", `${name} did not open in ${OPENING_MS} ms`));
      timer = setTimeout(giveUp, OPENING_MS);
    },
    heard(kind) {
      if (kind === HEARTBEAT) markOpen();
      if (kind === GOING_AWAY) attempt.abort(GOING_AWAY);
    },
  };
  let iterator: AsyncIterator<Item> | undefined;
  try {
    // A generator around the stream calls it only when its first item is asked for.
    const first = withSubscriber(subscriber, () => {
      const stream = open();
      if (!(Symbol.asyncIterator in Object(stream)))
        throw new TypeError("subscribe() takes a function that returns a stream, and not a promise of one");
      return (iterator = stream[Symbol.asyncIterator]()).next();
    });
    await watch.race(Promise.race([first, opened]));
    clearTimeout(timer);
    signal.throwIfAborted();
    await watch.race(onOpen());
    for (let step = await watch.race(first); !step.done; step = await watch.race(iterator!.next())) {
      signal.throwIfAborted();
      await watch.race(onData(step.value));
      signal.throwIfAborted();
    }
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    clearTimeout(timer);
    attempt.abort();
    // The stream is over for the caller, so how its clean-up ends makes no difference.
    Promise.resolve(iterator?.return?.()).catch(() => {});
  }
}

/** Resolves after `ms`, or sooner if the network comes back or `signal` aborts. */
function pause(ms: number, signal: AbortSignal): Promise<void> {
  const page = globalThis as Partial<typeof globalThis>;
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      page.removeEventListener?.("online", wake);
      signal.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, ms);
    page.addEventListener?.("online", wake);
    signal.addEventListener("abort", wake);
  });
}

function asRpcError(cause: unknown): RpcError {
  if (isRpcError(cause)) return cause;
  const message = `the subscription stopped, since one of its callbacks threw: ${explain(cause)}`;
  return new RpcError("cancelled", message, undefined, { cause });
}

/**
 * Follows a stream until the function that it returns is called. After a deploy or a lost network it calls `open` again,
 * so that is the place to pass a position. Errors other than `transport`, `timeout` and `internal` stop it.
 *
 * @example
 * const stop = subscribe(() => messages(room, lastId), {
 *   onData: (message) => { lastId = message.id; show(message); },
 * });
 */
export function subscribe<Item>(
  open: () => AsyncIterable<Item>,
  options: SubscribeOptions<Item>,
): () => void {
  if (typeof open !== "function" || typeof options?.onData !== "function")
    throw new TypeError(
      "subscribe() takes a function and callbacks: subscribe(() => stream(args), { onData })",
    );
  const { onData, onOpen, onError, onEnd, retryMs = 250 } = options;
  if (!(retryMs > 0)) throw new TypeError(`subscribe() needs a retryMs above 0, got ${retryMs}`);
  const stopping = new AbortController();
  let attempt: AbortController;

  /** Tells the caller why a stream has failed. True if it should be called again. */
  function report(thrown: unknown): boolean {
    if (thrown === GOING_AWAY) return true;
    if (isRedirect(thrown)) return false;
    const error = asRpcError(thrown);
    const willRetry = RETRIED.includes(error.code);
    // A mistake in `onError` is an unhandled rejection of its own, and does not end the retries.
    if (onError) void (async () => onError(error, { willRetry }))();
    else if (!willRetry) console.error("pu-239: a subscription has stopped:", error);
    return willRetry;
  }

  async function follow(): Promise<unknown> {
    for (let failures = 0; !stopping.signal.aborted; failures++) {
      let openedAt = Infinity;
      try {
        attempt = new AbortController();
        await readStream(open, attempt, () => ((openedAt = performance.now()), onOpen?.()), onData);
        break;
      } catch (thrown) {
        if (stopping.signal.aborted || !report(thrown) || stopping.signal.aborted) return undefined;
      }
      if (performance.now() - openedAt > STEADY_MS) failures = 0;
      // Jitter keeps the clients of a restarted server from all returning at once.
      const waitMs =
        Math.min(retryMs * 2 ** failures, Math.max(retryMs, MAX_RETRY_MS)) * (0.5 + Math.random() / 2);
      await pause(waitMs, stopping.signal);
    }
    return stopping.signal.aborted || onEnd?.();
  }

  void follow();
  return () => {
    stopping.abort();
    attempt.abort();
  };
}
