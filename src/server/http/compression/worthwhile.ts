/** A smaller answer takes three packets at most, and compressing it would cost several times what its call did. */
export const MIN_COMPRESSED_BYTES = 4096;

/** The sample is this many runs of this many bytes, spread over the whole answer. */
const RUNS = 64;
const RUN_BYTES = MIN_COMPRESSED_BYTES / RUNS;

/** In random data, one pair of bytes in 256 is equal. Up to this many times as many, there is next to nothing to gain. */
const NEARLY_RANDOM = 1.15;

/** False for a small answer, and for one whose bytes look random, as those of a photo or an archive do. */
export function isWorthCompressing(bytes: Uint8Array): boolean {
  if (bytes.length < MIN_COMPRESSED_BYTES) return false;
  const seen = new Uint16Array(256);
  const step = Math.floor(bytes.length / RUNS);
  let equalPairs = 0;
  for (let run = 0; run < RUNS; run++)
    for (let i = 0; i < RUN_BYTES; i++) equalPairs += seen[bytes[run * step + i]!]!++;
  const pairs = (MIN_COMPRESSED_BYTES * (MIN_COMPRESSED_BYTES - 1)) / 2;
  return equalPairs > (NEARLY_RANDOM * pairs) / 256;
}
