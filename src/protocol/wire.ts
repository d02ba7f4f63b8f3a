/** The protocol's constants. Deployed clients depend on every one: add, never change. */

export const POSTCARD_TYPE = "application/x-postcard";
export const FRAMES_TYPE = "application/x-pu239-frames";

/** Ids below this mark the requests that are not plain calls. */
export const FIRST_FUNCTION_ID = 128;
/** Followed by call frames. */
export const BATCH_ID = 1;
/** Followed by a plain request as a byte array, and then the upload's content. */
export const UPLOAD_ID = 2;
/** Followed by the function's id, the format's name, and the arguments in that format. */
export const FORMAT_ID = 3;
/** Followed by whether the function is a stream, its place, its name, the caller's types, and a plain request. */
export const DESCRIBED_ID = 4;

/** One request, read whole. Protects memory. */
export const MAX_BODY_BYTES = 16 * 1024 * 1024;
/** Calls in one batch, or in flight on one socket. Stops one request from doing the work of thousands. */
export const MAX_CALLS = 256;
/** Clients put at most this many bytes of calls in one batch or socket message. Servers always take twice that. */
export const SHARED_MESSAGE_BYTES = 1024 * 1024;
/** Items that a stream on a socket may send before the client asks for more. Protects a slow reader's memory. */
export const STREAM_WINDOW_ITEMS = 256;

/** A function's id as it starts a request. */
export function idBytes(id: bigint): number[] {
  return id > 127n ? [Number(id & 127n) | 128, ...idBytes(id >> 7n)] : [Number(id)];
}
