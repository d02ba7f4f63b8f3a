import { RpcError } from "../../protocol/errors.ts";
import type { Values } from "./context.ts";

/** Where a call came from. Hosts make the costly parts only when a call asks for them. */
export interface Peer {
  readonly values: Partial<Values> | undefined;
  header(name: string): string | undefined;
  headers(): Headers;
  signal(): AbortSignal;
  /** The request's whole URL and the connection's address, as the host sees them. No forwarded header counts here. */
  location(): string | undefined;
  address(): string | undefined;
  /** Whether the caller has gone. */
  gone(): boolean;
  /** Absent where the call has no response of its own. */
  responseHeaders?(): Headers;
}

/** What a host can tell a call that has no HTTP request. */
export interface CallSource {
  headers?: HeadersInit | undefined;
  signal?: AbortSignal | undefined;
  /** Becomes `context().url`. It must be a whole URL. */
  url?: string | URL | undefined;
  /** Becomes `context().ip`. */
  ip?: string | undefined;
  values?: Partial<Values> | undefined;
}

/** A call with no response of its own, whose headers and values are `parent`'s, and which can be cancelled alone. */
export class SharedPeer implements Peer {
  readonly values: Partial<Values> | undefined;
  readonly #parent: Peer;
  #controller: AbortController | undefined;
  #cancelled = false;

  constructor(parent: Peer) {
    this.#parent = parent;
    this.values = parent.values;
  }

  header(name: string): string | undefined {
    return this.#parent.header(name);
  }

  /** A copy, so that what one call's middleware changes is not seen by the next. */
  headers(): Headers {
    return new Headers(this.#parent.headers());
  }

  location(): string | undefined {
    return this.#parent.location();
  }

  address(): string | undefined {
    return this.#parent.address();
  }

  signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#cancelled) this.#controller.abort();
    return this.#controller.signal;
  }

  gone(): boolean {
    return this.#cancelled;
  }

  cancel(): void {
    this.#cancelled = true;
    this.#controller?.abort();
  }
}

/** `url` and `ip` are read only when a call asks for them, so they may be getters. */
export function plainPeer(source: CallSource): Peer {
  const { headers: given, values } = source;
  let { signal } = source;
  let headers: Headers | undefined;
  return {
    values,
    header: (name) => (headers ??= new Headers(given)).get(name) ?? undefined,
    headers: () => (headers ??= new Headers(given)),
    location: () => source.url?.toString(),
    address: () => source.ip,
    signal: () => (signal ??= new AbortController().signal),
    gone: () => signal?.aborted === true,
  };
}

/** Makes changing `headers` an error, since the change could never be sent. */
export function sealHeaders(headers: Headers, reason: string): Headers {
  const refuse = (name: string): never => {
    throw new RpcError("internal", `cannot set the response header ${JSON.stringify(name)}: ${reason}`);
  };
  return Object.assign(headers, { set: refuse, append: refuse, delete: refuse });
}
