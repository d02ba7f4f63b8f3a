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

export const empties = server(async (_value: {}[]) => {});
export const structs = server(async (_value: { a?: string }[]) => {});
export const wide = server(async (_value: Wide[]) => {});
export const tuples = server(async (_value: [boolean][]) => {});
export const rest = server(async (_value: [string, ...boolean[]]) => {});
export const lists = server(async (_value: boolean[][]) => {});
export const options = server(async (_value: (string | null)[]) => {});
export const unions = server(async (_value: ({ kind: "a" } | { kind: "b" })[]) => {});
export const overlaps = server(async (_value: ({ a: boolean } | { b: boolean } | { c: boolean })[]) => {});
export const trees = server(async (_value: Tree[]) => {});
export const integers = server(async (_value: u8[]) => {});
export const floats = server(async (_value: number[]) => {});
export const longs = server(async (_value: i64[]) => {});
export const widest = server(async (_value: u128[]) => {});
export const bigints = server(async (_value: bigint[]) => {});
export const strings = server(async (_value: string[]) => {});
export const patterns = server(async (_value: Lowercase<string>[]) => {});
export const ambiguous = server(async (_value: `${number}0${string}px`[]) => {});
export const dates = server(async (_value: Date[]) => {});
export const urls = server(async (_value: URL[]) => {});
export const byteArrays = server(async (_value: Uint8Array[]) => {});
export const buffers = server(async (_value: ArrayBuffer[]) => {});
export const typedArrays = server(async (_value: Int16Array[]) => {});
export const blobs = server(async (_value: Blob[]) => {});
export const files = server(async (_value: File[]) => {});
export const sets = server(async (_value: Set<number>[]) => {});
export const maps = server(async (_value: Map<string, boolean>[]) => {});
export const records = server(async (_value: Record<string, boolean>[]) => {});
export const decimals = server(async (_value: Decimal[]) => {});
export const anything = server(async (_value: unknown) => {});
export const intSet = server(async (_value: Set<i32>) => {});
export const floatSet = server(async (_value: Set<number>) => {});
export const bigintMap = server(async (_value: Map<bigint, boolean>) => {});
export const stringSet = server(async (_value: Set<string>) => {});
export const record = server(async (_value: Record<string, boolean>) => {});
export const numbered = server(async (_value: Record<number, boolean>[]) => {});

export const rows = server(async (list: Row[]) => list.length);
export const text = server(async (value: string) => value.length);
export const bytes = server(async (value: Uint8Array) => value.length);

export const cached = server(async (_value: {}[]) => {}, { cache: { maxAge: 1 } });
export const stream = server(async function* (list: {}[]) {
  yield list.length;
});
export const upload = server(async (_value: {}[], file: Upload) => file.size, { maxBodyBytes: 2 ** 31 });
export const roomy = server(async (list: {}[]) => list.length, { maxDecodedBytes: 2 ** 24 });
export const tight = server(async (list: {}[]) => list.length, { maxDecodedBytes: 1000 });
export const large = server(async (list: {}[]) => list.length, { maxBodyBytes: 2 ** 20 });
