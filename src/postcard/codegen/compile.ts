import type { Codec } from "./closures.ts";
import { CodecGenerator } from "./generator.ts";
import * as helpers from "./helpers.ts";
import type { Conversions, Layout } from "../layout/layout.ts";

let evaluationForbidden = false;

/** Generates a layout's codec now. Where `new Function` is forbidden, it returns `fallback`, or throws if there is none. */
export function compileCodec(layout: Layout, conversions: Conversions = {}, fallback?: Codec): Codec {
  if (evaluationForbidden && fallback) return fallback;
  const generator = new CodecGenerator("", (name) => `conversions[${JSON.stringify(name)}]`);
  const result = `{ write: ${generator.codec("write", layout)}, read: ${generator.codec("read", layout)} }`;
  const source = `"use strict";\nconst { ${[...generator.helpers].join(", ")} } = helpers;\n${generator.code}\nreturn ${result};`;
  let create: (runtime: typeof helpers, given: Conversions) => Codec;
  try {
    // oxlint-disable-next-line typescript/no-implied-eval -- the source is ours; names and literals in it are quoted
    create = new Function("helpers", "conversions", source) as typeof create;
  } catch (error) {
    // A syntax error is a fault in the generator, and a range error is a full stack. Anything else is the
    // platform's refusal, so ask only once.
    if (!fallback || error instanceof SyntaxError || error instanceof RangeError) throw error;
    evaluationForbidden = true;
    return fallback;
  }
  return create(helpers, conversions);
}
