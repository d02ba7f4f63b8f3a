/** A server and a stub for one function, each made straight from its own layouts. */
import { codecStub, createApi, define } from "pu-239/internal/v1";
import { closureCodec } from "../../dist/postcard/codegen/closures.js";
import { layoutToJson } from "../../dist/postcard/layout/layout-json.js";
import { conversions } from "../postcard/random-layouts.ts";

export interface Signature {
  args: any;
  result: any;
}

export const kind = (name: string) => ({ kind: name });
export const literal = (value: unknown) => ({ kind: "literal", value });
export const union = (...members: unknown[]) => ({ kind: "union", members });
export const nullable = (inner: unknown) => ({ kind: "option", inner, none: "null" });
export const seq = (item: unknown) => ({ kind: "seq", item });

/** A name that ends in "?" is optional. */
function named(parts: Record<string, unknown>, mark: object) {
  return Object.entries(parts).map(([name, layout]) => ({
    name: name.replace(/\?$/, ""),
    layout,
    ...(name.endsWith("?") && mark),
  }));
}

export const struct = (fields: Record<string, unknown>) => ({
  kind: "struct",
  fields: named(fields, { optional: true }).toSorted((a, b) => (a.name < b.name ? -1 : 1)),
});

export const parameters = (list: Record<string, unknown>) => ({
  kind: "tuple",
  parameters: true,
  elements: named(list, { mode: "optional" }),
});

export const PLACE = "place";

/** `runs` has the arguments of each time that the function ran. */
export function serverWith({ args, result }: Signature, returned: unknown, options = {}) {
  const runs: unknown[][] = [];
  const spec = {
    id: 300n,
    identity: `${PLACE}:f`,
    name: "f",
    qualifiedName: "f.ts:f",
    readArguments: closureCodec(args, conversions).read,
    writeResult: closureCodec(result, conversions).write,
    layouts: JSON.stringify([layoutToJson(args), layoutToJson(result)]),
    conversions: () => conversions,
  };
  const fn = define(spec, () => [(...given) => (runs.push(given), returned)]);
  return { runs, dispatch: createApi([fn], { options }).dispatch };
}

/** Its id is not the server's, so every call is adapted. */
export function stubWith({ args, result }: Signature, transport: any): (...args: unknown[]) => any {
  const [write, read] = [args, result].map((layout) => closureCodec(layout, conversions));
  return codecStub([200, 1], "f", write, read, PLACE, undefined, transport);
}
