import type { Conversions, Layout } from "../layout/layout.ts";
import { buildCodec } from "./interpreter/build.ts";
import type { DescribedCodec } from "./interpreter/codec.ts";
import * as kinds from "./interpreter/kinds.ts";
import { linkCodecs } from "./interpreter/link.ts";
import { chooserFor } from "./union-choice.ts";

export type { Codec } from "./interpreter/codec.ts";

/** The interpreter's codec for a layout that is known only at run time. It evaluates no string. */
export function closureCodec(root: Layout, conversions: Conversions = {}): DescribedCodec {
  return linkCodecs(root, (layout, codecOf) =>
    buildCodec(layout, {
      kinds,
      codecOf,
      conversion: (name) => () => conversions[name]!,
      overlapChooser: (union) => chooserFor(union, conversions),
    }),
  );
}
