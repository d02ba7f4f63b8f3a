// Names that Rust would refuse, misread or confuse.
import { server, type u8 } from "pu-239";

interface Odd {
  type: u8;
  self: u8;
  Self: u8;
  id: u8;
  _id: u8;
  "content-type": u8;
  "2fa": u8;
  "": u8;
  größe: u8;
  名前: u8;
  "🙂": u8;
  '*/ "\n}\n/// ```\n/// panic!()\u202e': u8;
  fixed: "`\n```\rpanic!()";
}
type Sign = "<" | "<=" | "" | "self" | "a-b" | "a_b" | 404 | -1.5;
export const match = server(async (odd: Odd, signs: Sign[]) => ({ odd, signs }));

type Result = { value: u8 };
type Option = { some: Result };
interface Page<Item> {
  items: Item[];
}
export const listUsers = server(async (): Promise<Page<string>> => ({ items: ["ann"] }));
export const listSizes = server(async (): Promise<Page<u8>> => ({ items: [1] }));
export const basics = server(
  async (transport: Option, rpc: u8, foo: u8, fn: u8) => transport.some.value + rpc + foo + fn,
);
export const table = { 'get "all"\\\n': server(async (_never?: never[]) => "all") };
