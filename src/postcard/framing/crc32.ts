/** CRC-32 in any of its variants. */
import { badValue } from "../wire/misfit.ts";

/** A variant's parameters, named as in Rust's `crc::Algorithm`. */
export interface Crc32Algorithm {
  readonly poly: number;
  readonly init: number;
  readonly refin: boolean;
  readonly refout: boolean;
  readonly xorout: number;
}

const ONES = 0xffff_ffff;

/** CRC-32C (Castagnoli). */
export const CRC_32_ISCSI: Crc32Algorithm = {
  poly: 0x1edc6f41,
  init: ONES,
  refin: true,
  refout: true,
  xorout: ONES,
};
/** The CRC-32 of zlib, PNG and Ethernet. */
export const CRC_32_ISO_HDLC: Crc32Algorithm = {
  poly: 0x04c11db7,
  init: ONES,
  refin: true,
  refout: true,
  xorout: ONES,
};
/** The same polynomial, highest bit first, and not inverted at the end. */
export const CRC_32_MPEG_2: Crc32Algorithm = {
  poly: 0x04c11db7,
  init: ONES,
  refin: false,
  refout: false,
  xorout: 0,
};

const tables = /* @__PURE__ */ new WeakMap<Crc32Algorithm, Int32Array>();

function mirror(word: number): number {
  let mirrored = 0;
  for (let bit = 0; bit < 32; bit++) mirrored = (mirrored << 1) | ((word >>> bit) & 1);
  return mirrored;
}

export function checkAlgorithm(algorithm: Crc32Algorithm): void {
  const { poly, init, refin, refout, xorout } = Object(algorithm) as Partial<Crc32Algorithm>;
  const words = [poly, init, xorout].every((word) => typeof word === "number" && word >>> 0 === word);
  if (!words || typeof refin !== "boolean" || typeof refout !== "boolean") {
    badValue("a CRC-32 algorithm, such as CRC_32_ISCSI or { poly, init, refin, refout, xorout }", algorithm);
  }
}

/** What each byte adds to the register. With `refin`, the register is kept mirrored, so the input need not be. */
function tableOf(algorithm: Crc32Algorithm): Int32Array {
  let table = tables.get(algorithm);
  if (!table) {
    checkAlgorithm(algorithm);
    const { poly, refin } = algorithm;
    table = Int32Array.from({ length: 256 }, (_, byte) => {
      let word = refin ? mirror(byte) : byte << 24;
      for (let bit = 0; bit < 8; bit++) word = word < 0 ? (word << 1) ^ poly : word << 1;
      return refin ? mirror(word) : word;
    });
    tables.set(algorithm, table);
  }
  return table;
}

export function crc32(bytes: Uint8Array, algorithm: Crc32Algorithm): number {
  const table = tableOf(algorithm);
  const { init, refin, refout, xorout } = algorithm;
  let word = refin ? mirror(init) : init | 0;
  if (refin) for (let i = 0; i < bytes.length; i++) word = (word >>> 8) ^ table[(word ^ bytes[i]!) & 255]!;
  else for (let i = 0; i < bytes.length; i++) word = (word << 8) ^ table[(word >>> 24) ^ bytes[i]!]!;
  return ((refin === refout ? word : mirror(word)) ^ xorout) >>> 0;
}
