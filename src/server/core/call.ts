import { runIn, type Context, type Meta, type Middleware, type Values } from "./context.ts";
import { createCookies, type Cookies } from "./cookies.ts";
import type { Endpoint } from "./endpoint.ts";
import { ipOf, urlOf, type TrustProxy } from "./location.ts";
import { sealHeaders, type Peer } from "./peer.ts";

const NO_ARGUMENTS: unknown[] = [];
// oxlint-disable-next-line typescript/unbound-method -- It is compared, never called.
const generatorReturn: unknown = /* @__PURE__ */ (() => (async function* () {})().return)();

/** One call: its context, and the running of its middleware and body. */
export class Call implements Context {
  /** Unknown until the request has been read, and for ever if it names no function. */
  endpoint: Endpoint | undefined = undefined;
  args: unknown[] = NO_ARGUMENTS;
  readonly peer: Peer;
  #values: Partial<Values> | undefined;
  #headers: Headers | undefined;
  #cookies: Cookies | undefined;

  constructor(peer: Peer) {
    this.peer = peer;
  }

  get name(): string {
    return this.endpoint?.name ?? "";
  }

  get meta(): Meta {
    return this.endpoint?.meta ?? {};
  }

  get isStream(): boolean {
    return this.endpoint?.stream === true;
  }

  get isDirect(): boolean {
    return true;
  }

  get headers(): Headers {
    return (this.#headers ??= this.peer.headers());
  }

  get trustProxy(): TrustProxy {
    return false;
  }

  get url(): URL {
    return urlOf(this.peer, this.trustProxy);
  }

  get ip(): string | undefined {
    return ipOf(this.peer, this.trustProxy);
  }

  get cookies(): Cookies {
    return (this.#cookies ??= createCookies(
      (name) => (this.#headers ? (this.#headers.get(name) ?? undefined) : this.peer.header(name)),
      () => this.responseHeaders,
      // An HTTP request knows if its headers have been made, which saves making them for a call that only reads.
      () => ("madeHeaders" in this.peer ? (this.peer.madeHeaders as Headers) : this.peer.responseHeaders?.()),
    ));
  }

  get responseHeaders(): Headers {
    return (
      this.peer.responseHeaders?.() ??
      sealHeaders(
        new Headers(),
        `this call of ${this.name} has no HTTP response of its own. In a batch or on a socket, the function's option batch: false gives it one.`,
      )
    );
  }

  get signal(): AbortSignal {
    return this.peer.signal();
  }

  get values(): Partial<Values> {
    return (this.#values ??= { ...this.peer.values });
  }

  /** Runs the middleware and then the body. The result may be a promise. */
  run(use: readonly Middleware[]): unknown {
    return runIn(this, use.length > 0 ? (call) => runMiddleware(call, use, 0) : runBody, this);
  }

  /** A stream's iterator, with each step run in this call's context. */
  iterate(stream: unknown): AsyncIterator<unknown> {
    const open = (stream as Partial<AsyncIterable<unknown>> | null | undefined)?.[Symbol.asyncIterator];
    if (!open)
      throw new TypeError(`${this.name} is a stream, but it or its middleware returned no async iterable`);
    const iterator = runIn(this, () => open.call(stream), undefined);
    let step: Promise<IteratorResult<unknown>> | undefined;
    const next = (): Promise<IteratorResult<unknown>> => (step = iterator.next());
    const finish = async (): Promise<IteratorResult<unknown>> => {
      // A generator would queue it anyway, and V8 15 then runs its `finally` outside the call's context.
      if (iterator.return === generatorReturn) await step?.catch(() => {});
      return (await iterator.return?.()) ?? { done: true, value: undefined };
    };
    return { next: () => runIn(this, next, undefined), return: () => runIn(this, finish, undefined) };
  }
}

function ignore(): void {}

function runBody(call: Call): unknown {
  const { body } = call.endpoint!;
  return body(...call.args);
}

function runMiddleware(call: Call, use: readonly Middleware[], position: number): unknown {
  if (position === use.length) return runBody(call);
  let inner: Promise<unknown> | undefined;
  let running = true;
  const next = (): Promise<unknown> => {
    if (inner) throw new Error(`a middleware of ${call.name} called next() twice`);
    try {
      inner = Promise.resolve(runMiddleware(call, use, position + 1));
    } catch (error) {
      inner = Promise.reject(error);
    }
    if (!running) inner.catch(ignore);
    return inner;
  };
  let returned: unknown;
  try {
    returned = use[position]!(call, next);
  } catch (error) {
    returned = Promise.reject(error);
  }
  running = false;
  if (inner && returned === inner) return inner;
  // A middleware need not wait for `next()`, and its rejection must not then end the process.
  inner?.catch(ignore);
  return Promise.resolve(returned).then((result) => {
    if (result !== undefined) return result;
    // A function that returns nothing would otherwise seem to have run.
    if (!inner) throw new Error(`a middleware of ${call.name} neither called next() nor returned a result`);
    return inner;
  });
}
