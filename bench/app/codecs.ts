// One echo function a workload. The benchmark takes the codecs that the compiler emits for them.
import { server, type i32, type u32 } from "pu-239";
import type { Expression, User } from "./types";

export const args = server((id: u32, text: string, flag: boolean): [u32, string, boolean] => [
  id,
  text,
  flag,
]);
export const record = server((value: User) => value);
export const records = server((value: User[]) => value);
export const tree = server((value: Expression) => value);
export const numbers = server((value: { floats: number[]; ints: i32[] }) => value);
export const text = server((value: string[]) => value);
export const bytes = server((value: Uint8Array) => value);
export const string = server((value: string) => value);
