import type { CodecLimits } from "../postcard/wire/limits.ts";
import type { Bytes } from "../postcard/wire/writer.ts";
import type { RpcError } from "../protocol/errors.ts";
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

export interface RichCall extends CallInfo {
  /** Set on a stream that passes through a transport of the app's own. A built-in one that gets it leaves the work to this. */
  carry?: (transport: RichTransport, request: Bytes, call: CallInfo) => Promise<Uint8Array>;
}

/** What the built-in transports can do beyond a plain call. Stubs use these where they exist. */
export interface RichTransport extends Transport {
  /** Makes an HTTP request of the call's own, a GET if it has no body. Resolves only with a successful response. */
  exchange?: (body: BodyInit | null, call: CallInfo, query?: string) => Promise<Response>;
  /** Opens a stream, or declines. Each element holds the frames that have arrived. */
  stream?: (request: Uint8Array, call: CallInfo) => AsyncIterable<Frame[]> | undefined;
  /** Hears that a call which may have changed cookies has ended. */
  renew?: () => void;
}

export const settings: CodecLimits & {
  transport?: Transport | undefined;
  /** These two come from the project's config, through generated code. */
  url: string;
  fallback?: () => Transport;
  /** True once the server has turned out to be from another build. Calls then carry their types. */
  describing?: boolean;
  /** These two run the app's hooks, and come from `configure`. A failed call waits for the first, and then rejects. */
  failed?: (error: RpcError, isOurServer: boolean, call: CallInfo) => Promise<void> | undefined;
  outdated?: () => void;
} = { url: "/api" };

export function setDefaults(defaults: { url?: string; fallback?: () => Transport }): void {
  Object.assign(settings, defaults);
}
