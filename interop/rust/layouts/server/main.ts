// Each row of the layout table, and the shapes that are hard for Rust. Most functions return what they get.
import { RpcError, server, type ErrorCode, type Upload } from "pu-239";
import type { char, f32, i8, i16, i32, i64, i128, u8, u16, u32, u64, u128 } from "pu-239";
import type { Money } from "./types.ts";

export * as names from "./names.ts";

export const basics = server(async (flag: boolean, text: string, n: number) => ({ flag, text, n }));

interface Sized {
  small: [u8, u16, u32, i8, i16, i32];
  wide: [u64, i64, u128, i128];
  float: f32;
  letter: char;
}
export const sized = server(async (value: Sized) => value);
export const bigints = server(async (values: bigint[]) => values);
export const nothing = server(async (_a: undefined, _b: null, _c: "only") => {});

interface Options {
  nullable: string | null;
  undefinable: u8 | undefined;
  absent?: boolean;
  both?: string | null;
}
export const options = server(async (values: Options[]) => values);

enum Level {
  Low,
  High,
}
type Role = "admin" | "read-only";
interface Circle {
  kind: "circle";
  radius: number;
}
type Shape = Circle | { kind: "rounded-box"; corner: { x: u8 } } | { kind: "dot" };
type Outcome = { ok: true; value: u8 } | { ok: false; reason: string };
type Mixed = string | number | null | undefined | Date | string[] | boolean[];
interface Unions {
  level: Level;
  role: Role;
  maybeRole: Role | null;
  shapes: Shape[];
  outcomes: Outcome[];
  mixed: Mixed[];
}
export const unions = server(async (value: Unions) => value);

interface Collections {
  set: Set<string>;
  floatSet: Set<number>;
  map: Map<u8, string>;
  floatMap: Map<number, Role>;
  objectMap: Map<{ id: u8 }, boolean>;
  record: Record<string, u8>;
  numberRecord: Record<number, u8>;
  open: { known: string; [key: string]: string };
  tuple: [string, u8?, ...boolean[]];
  long: [u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8];
}
export const collections = server(async (value: Collections) => value);

interface Platform {
  date: Date;
  url: URL;
  path: `/${string}`;
  bytes: Uint8Array;
  buffer: ArrayBuffer;
  floats: Float32Array;
  wide: BigInt64Array;
  money: Money;
}
export const platform = server(async (value: Platform) => value);
export const files = server(async (file: File, blob: Blob) => ({ file, blob }));
export const anything = server(async (value: unknown) => value);

interface List {
  next?: List;
}
interface Sum {
  op: "sum";
  left: Expression;
  right: Expression;
}
type Expression = Sum | { op: "negate"; of: Expression } | u8;
type Nested = Nested[];
type Pair = [u8, Pair | null];
interface Folder {
  [name: string]: Folder;
}
interface Recursive {
  list: List;
  expression: Expression;
  nested: Nested;
  pair: Pair;
  folder: Folder;
}
export const recursive = server(async (value: Recursive) => value);

export const borrowed = server(async (bytes: Uint8Array, role: Role, note?: string | null, ...rest: u8[]) => [
  bytes,
  role,
  note,
  rest,
]);
export const many = server(async (a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, g: string, h?: u8) =>
  [a, b, c, d, e, f, g, h].join(),
);

export const fail = server(async (code: string, data: unknown): Promise<never> => {
  throw new RpcError(code as ErrorCode, "as asked", data);
});

export const ticks = server(async function* () {
  yield 1;
});
export const store = server(async (file: Upload) => file.size);
