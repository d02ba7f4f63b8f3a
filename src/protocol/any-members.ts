import type { Layout } from "../postcard/layout/layout.ts";
import { errorInAny } from "./any-errors.ts";

export const ANY: Layout = { kind: "any" };
const STRING: Layout = { kind: "string" };

/** What an `unknown` value may hold, in the order of the tags in `wire/any.ts`. */
export const ANY_MEMBERS: Layout[] = [
  { kind: "literal", value: undefined },
  { kind: "literal", value: null },
  { kind: "bool" },
  { kind: "f64" },
  STRING,
  { kind: "bigint" },
  { kind: "bytes" },
  { kind: "date" },
  { kind: "seq", item: ANY },
  { kind: "struct", fields: [], indexes: [{ key: STRING, value: ANY }] },
  { kind: "map", key: ANY, value: ANY },
  { kind: "set", item: ANY },
  /* @__PURE__ */ errorInAny(ANY),
];
