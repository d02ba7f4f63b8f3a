/** The ranges of integer types, as numbers and as patterns for the strings that spell them. */
import type { Layout } from "../../postcard/layout/layout.ts";

export interface IntegerType {
  /** `U64`. */
  name: string;
  bits: number;
  min: bigint;
  max: bigint;
}

/** Undefined for any layout but an integer of a fixed range. */
export function integerType(layout: Layout): IntegerType | undefined {
  const kind = layout.kind === "fixedInt" ? `${layout.signed ? "i" : "u"}${layout.bytes * 8}` : layout.kind;
  if (!/^[iu]\d+$/.test(kind)) return undefined;
  const bits = Number(kind.slice(1));
  const min = kind[0] === "i" ? -(1n << BigInt(bits - 1)) : 0n;
  return { name: kind.toUpperCase(), bits, min, max: min + (1n << BigInt(bits)) - 1n };
}

/** Matches the numbers from 1 to `max`, which has several digits: the shorter ones, then each way to fall below it, then itself. */
function upTo(max: bigint): string {
  const text = String(max);
  const choices = [`[1-9][0-9]{0,${text.length - 2}}`];
  for (let i = 0; i < text.length; i++) {
    const [low, high, rest] = [i === 0 ? 1 : 0, Number(text[i]) - 1, text.length - i - 1];
    if (high >= low) choices.push(`${text.slice(0, i)}[${low}-${high}]${rest > 0 ? `[0-9]{${rest}}` : ""}`);
  }
  return `(?:${[...choices, text].join("|")})`;
}

/** A pattern for the type's values in decimal. With `padded`, it also takes leading zeros, and so `-0`. */
export function rangePattern({ min, max }: IntegerType, padded: boolean): string {
  const zeros = padded ? "0*" : "";
  const negative = min < 0n ? `|-${zeros}${upTo(-min)}` : "";
  return `^(?:${padded ? "-?0+" : "0"}|${zeros}${upTo(max)}${negative})$`;
}
