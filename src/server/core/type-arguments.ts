/**
 * A registered generic class has one conversion, so `Ok<{ qty: number }>` travels with `unknown` for its type
 * argument. The server checks and trims that part here, by layouts that have the argument in its place.
 */
import { fromPlain } from "../../postcard/codegen/custom.ts";
import { loosen } from "../../postcard/layout/loosen.ts";
import { conform } from "./conform.ts";
import { typesOf } from "./endpoint.ts";
import type { Route } from "./service.ts";

export function checkTypeArguments(
  { endpoint, maxDepth }: Route,
  part: "args" | "result",
  value: unknown,
): unknown {
  if (!endpoint.exactLayouts) return value;
  const { exact, conversions } = typesOf(endpoint);
  const layout = exact[part];
  if (!layout) return value;
  return conform(part === "result" && endpoint.inferred ? loosen(layout) : layout, value, {
    conversions,
    maxDepth,
    custom: ({ name }, plain) => fromPlain(conversions[name]!, name, plain),
  });
}
