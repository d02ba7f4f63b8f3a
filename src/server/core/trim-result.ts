/** The call option `trimResult`: a direct call's result, cut down to what its type names. */
import { fromPlain } from "../../postcard/codegen/custom.ts";
import { loosen } from "../../postcard/layout/loosen.ts";
import { explain } from "../../postcard/wire/misfit.ts";
import { conform } from "./conform.ts";
import { typesOf, type Endpoint } from "./endpoint.ts";

/** `value` is the result, or one item of a stream. */
export function trimResult(endpoint: Endpoint, value: unknown): unknown {
  // A function in Astro's front matter is never called by a browser, and has no layouts.
  if (!endpoint.layouts) return value;
  const { result, exact, conversions } = typesOf(endpoint);
  const layout = exact.result ?? result;
  try {
    return conform(endpoint.inferred ? loosen(layout) : layout, value, {
      conversions,
      // No limit applies to a direct call.
      maxDepth: Infinity,
      custom: ({ name }, plain) => fromPlain(conversions[name]!, name, plain),
    });
  } catch (cause) {
    throw new Error(`cannot trim the result of ${endpoint.name}: ${explain(cause)}`, { cause });
  }
}
