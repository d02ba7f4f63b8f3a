/**
 * A gzip stream (RFC 1952) in which each chunk is compressed alone, and a small one not at all. One of zlib's own
 * streams would hold its memory until the batch's slowest call had ended, and send every small answer through a thread.
 */
import { concat } from "../../../postcard/wire/binary.ts";
import type { Bytes } from "../../../postcard/wire/writer.ts";
import type { Exchange } from "../exchange.ts";
import type { Compressor } from "./compressor.ts";
import { isWorthCompressing } from "./worthwhile.ts";

/** The format's mark, its method, and no name, time or system. */
const HEADER = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255];
/** An empty block that is marked as the last. */
const LAST_BLOCK = [3, 0];
const MAX_STORED_BYTES = 0xffff;

/** Blocks that hold `bytes` as they are (RFC 1951, section 3.2.4). */
function stored(bytes: Bytes): Uint8Array[] {
  const parts: Uint8Array[] = [];
  for (let start = 0; start < bytes.length; start += MAX_STORED_BYTES) {
    const part = bytes.subarray(start, start + MAX_STORED_BYTES);
    const { length } = part;
    parts.push(Uint8Array.of(0, length, length >> 8, ~length, ~length >> 8), part);
  }
  return parts;
}

const littleEndian = (value: number): number[] => [value, value >>> 8, value >>> 16, value >>> 24];

/** Gives a function from each chunk to its part of the stream, which a reader can decode as soon as it arrives. */
export function gzipStream(
  compressor: Compressor,
  exchange: Exchange,
): (chunk: Bytes, isLast: boolean) => Promise<Bytes> {
  let head = HEADER;
  let checksum = 0;
  let size = 0;
  return async (chunk, isLast) => {
    if (chunk.length > 0) checksum = compressor.zlib.crc32(chunk, checksum);
    size += chunk.length;
    const packed = isWorthCompressing(chunk) && (await compressor.compress(chunk, "blocks", exchange));
    const parts = [Uint8Array.from(head), ...(packed ? [packed] : stored(chunk))];
    head = [];
    if (isLast) parts.push(Uint8Array.of(...LAST_BLOCK, ...littleEndian(checksum), ...littleEndian(size)));
    return concat(parts);
  };
}
