// A function for each kind of layout. bench/memory/heavy-inputs.js has the inputs that cost most to decode.
import type { Decimal } from "decimal.js";
import { server, type i32, type i64, type u8, type u32, type u128, type Upload } from "pu-239";

declare const process: {
  cpuUsage(): { user: number; system: number };
  resourceUsage(): { maxRSS: number };
};

export const usage = server(async () => {
  const { user, system } = process.cpuUsage();
  return { cpuMs: (user + system) / 1000, peak: process.resourceUsage().maxRSS * 1024 };
});

type Letter = "a" | "b" | "c" | "d" | "e" | "f" | "g" | "h" | "i" | "j";
type Wide = { [Name in Letter | `${Letter}2`]?: boolean };
interface Tree {
  children: Tree[];
}
interface Row {
  id: u32;
  name: string;
  score: number;
  created: Date;
}

export const empties = server(async (_: {}[]) => {});
export const structs = server(async (_: { a?: string }[]) => {});
export const wide = server(async (_: Wide[]) => {});
export const tuples = server(async (_: [boolean][]) => {});
export const rest = server(async (_: [string, ...boolean[]]) => {});
export const lists = server(async (_: boolean[][]) => {});
export const options = server(async (_: (string | null)[]) => {});
export const unions = server(async (_: ({ kind: "a" } | { kind: "b" })[]) => {});
export const overlaps = server(async (_: ({ a: boolean } | { b: boolean } | { c: boolean })[]) => {});
export const trees = server(async (_: Tree[]) => {});
export const integers = server(async (_: u8[]) => {});
export const floats = server(async (_: number[]) => {});
export const longs = server(async (_: i64[]) => {});
export const widest = server(async (_: u128[]) => {});
export const bigints = server(async (_: bigint[]) => {});
export const strings = server(async (_: string[]) => {});
export const patterns = server(async (_: Lowercase<string>[]) => {});
export const ambiguous = server(async (_: `${number}0${string}px`[]) => {});
export const dates = server(async (_: Date[]) => {});
export const urls = server(async (_: URL[]) => {});
export const byteArrays = server(async (_: Uint8Array[]) => {});
export const buffers = server(async (_: ArrayBuffer[]) => {});
export const typedArrays = server(async (_: Int16Array[]) => {});
export const blobs = server(async (_: Blob[]) => {});
export const files = server(async (_: File[]) => {});
export const sets = server(async (_: Set<number>[]) => {});
export const maps = server(async (_: Map<string, boolean>[]) => {});
export const records = server(async (_: Record<string, boolean>[]) => {});
export const decimals = server(async (_: Decimal[]) => {});
export const anything = server(async (_: unknown) => {});
export const intSet = server(async (_: Set<i32>) => {});
export const floatSet = server(async (_: Set<number>) => {});
export const bigintMap = server(async (_: Map<bigint, boolean>) => {});
export const stringSet = server(async (_: Set<string>) => {});
export const record = server(async (_: Record<string, boolean>) => {});
export const numbered = server(async (_: Record<number, boolean>[]) => {});

export const rows = server(async (list: Row[]) => list.length);
export const text = server(async (value: string) => value.length);
export const bytes = server(async (value: Uint8Array) => value.length);

export const cached = server(async (_: {}[]) => {}, { cache: { maxAge: 1 } });
export const stream = server(async function* (list: {}[]) {
  yield list.length;
});
export const upload = server(async (_: {}[], file: Upload) => file.size, { maxBodyBytes: 2 ** 31 });
export const roomy = server(async (list: {}[]) => list.length, { maxDecodedBytes: 2 ** 24 });
export const tight = server(async (list: {}[]) => list.length, { maxDecodedBytes: 1000 });
export const large = server(async (list: {}[]) => list.length, { maxBodyBytes: 2 ** 20 });
