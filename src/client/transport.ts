import type { CodecLimits } from "../postcard/wire/limits.ts";
import type { Frame } from "../protocol/frames.ts";

/** What a transport is told about the call that it carries. */
export interface CallInfo {
  name: string;
  signal?: AbortSignal | undefined;
  headers?: HeadersInit | undefined;
  /** The stub was made by `remote()`, so the server may be one that sends no content type, as the Rust crate's does. */
  foreign?: boolean | undefined;
}

/**
 * Carries a request's bytes to the server, and resolves with the result's. `http()`, `batch()` and
 * `websocket()` make one, and so is `api.dispatch` or any function of this shape.
 */
export type Transport = (request: Uint8Array<ArrayBuffer>, call: CallInfo) => Promise<Uint8Array>;

/** What the built-in transports can do beyond a plain call. Stubs use these where they exist. */
export interface RichTransport extends Transport {
  /** Makes an HTTP request of the call's own, a GET if it has no body. Resolves only with a successful response. */
  exchange?: (body: BodyInit | null, call: CallInfo, query?: string) => Promise<Response>;
  /** Opens a stream, or declines. Each element holds the frames that have arrived. */
  stream?: (request: Uint8Array, call: CallInfo) => AsyncIterable<Frame[]> | undefined;
  /** Hears that a call which may have changed cookies has ended. */
  renew?: () => void;
}

export interface ClientOptions extends CodecLimits {
  transport?: Transport | undefined;
  /**
   * Called once, when a call first finds that the server is from a build with other types. That call may still succeed.
   *
   * @example
   * configure({ onOutdated: () => showBanner("A new version is ready") });
   */
  onOutdated?: (() => void) | undefined;
}

export const settings: ClientOptions & {
  /** These two come from the project's config, through generated code. */
  url: string;
  fallback?: () => Transport;
  /** True once the server has turned out to be from another build. Calls then carry their types. */
  describing?: boolean;
} = { url: "/api" };

/**
 * Sets how every server function is called from now on. Options that are left out keep their values.
 *
 * @example
 * configure({ transport: batch({ url: "https://api.example.com/api" }) });
 */
export function configure(options: ClientOptions): void {
  // Another transport may lead to another server.
  if (options.transport) settings.describing = false;
  Object.assign(settings, options);
}

export function setDefaults(defaults: { url?: string; fallback?: () => Transport }): void {
  Object.assign(settings, defaults);
}
