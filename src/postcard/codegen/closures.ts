import { getOrCreate } from "../layout/get-or-create.ts";
import { recursionPoints, type Conversions, type Layout } from "../layout/layout.ts";
import { buildCodec, type Builder } from "./interpreter/build.ts";
import type { DescribedCodec } from "./interpreter/codec.ts";
import * as kinds from "./interpreter/kinds.ts";
import { chooserFor } from "./union-choice.ts";

export type { Codec } from "./interpreter/codec.ts";

/** The interpreter's codec for a layout that is known only at run time. It evaluates no string. */
export function closureCodec(root: Layout, conversions: Conversions = {}): DescribedCodec {
  const points = recursionPoints(root);
  const codecs = new Map<Layout, DescribedCodec>();
  const builder: Builder = {
    kinds,
    codecOf: (layout) =>
      getOrCreate(codecs, layout, () =>
        points.has(layout)
          ? kinds.recursiveCodec(() => buildCodec(layout, builder))
          : buildCodec(layout, builder),
      ),
    conversion: (name) => () => conversions[name]!,
    overlapChooser: (union) => chooserFor(union, conversions),
  };
  return builder.codecOf(root);
}
