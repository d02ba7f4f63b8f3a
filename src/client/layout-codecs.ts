/** A stub's codecs, made at run time from a function's layouts. They take all that a compiled stub's do. */
import { closureCodec } from "../postcard/codegen/closures.ts";
import { reachable, type Conversions, type Layout } from "../postcard/layout/layout.ts";
import { looseName } from "../postcard/layout/loosen.ts";
import type { Read } from "../postcard/wire/reader.ts";
import type { Write } from "../postcard/wire/writer.ts";
import type { ResultCodec } from "./stub.ts";
import { looseCustomCodec, withErrorsCodec, withVariantsCodec } from "./variants.ts";

export function layoutCodecs(
  args: Layout,
  result: Layout,
  conversions: Conversions,
  codecOf: (layout: Layout) => { write: Write; read: Read } = (layout) => closureCodec(layout, conversions),
): { write: Write; read: Read } {
  const named: Record<string, ResultCodec> = {};
  for (const part of reachable([result])) {
    const name = looseName(part);
    if (!name) continue;
    named[name] =
      part.kind === "custom"
        ? looseCustomCodec(part.name, () => conversions[part.name]!)
        : closureCodec(part);
  }
  return {
    write: withErrorsCodec(codecOf(args)).write,
    read: withVariantsCodec(codecOf(result), named).read,
  };
}
