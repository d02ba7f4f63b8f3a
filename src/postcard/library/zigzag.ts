/** The mapping that gives small negative numbers short varints: 0, -1, 1, -2 become 0, 1, 2, 3. */
import { describe } from "../wire/misfit.ts";
import { unzigzag, zigzag } from "../wire/numbers.ts";
import { unzigzagBig, zigzagBig } from "../wire/wide-numbers.ts";
import { VarintDecodeError } from "./primitive-decoders.ts";
import { VarintEncodeError } from "./primitive-encoders.ts";

/** @example zigzagEncodeI32(-2) // 3 */
export function zigzagEncodeI32(n: number): number {
  if (typeof n === "number" && (n | 0) === n) return zigzag(n);
  throw new VarintEncodeError(`expected i32, got ${describe(n)}`);
}

/** Takes the 32 bits as a signed or an unsigned number, since JavaScript's operators give either. */
export function zigzagDecodeI32(n: number): number {
  if (typeof n === "number" && ((n | 0) === n || n >>> 0 === n)) return unzigzag(n);
  throw new VarintDecodeError(`expected an integer of 32 bits, got ${describe(n)}`);
}

/** @example zigzagEncodeBigInt(-2n) // 3n */
export function zigzagEncodeBigInt(n: bigint): bigint {
  if (typeof n === "bigint") return zigzagBig(n);
  throw new VarintEncodeError(`expected bigint, got ${describe(n)}`);
}

/** @example zigzagDecodeBigInt(3n) // -2n */
export function zigzagDecodeBigInt(n: bigint): bigint {
  if (typeof n === "bigint" && n >= 0n) return unzigzagBig(n);
  throw new VarintDecodeError(`expected a bigint that is not negative, got ${describe(n)}`);
}
