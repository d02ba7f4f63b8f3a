import { getOrCreate } from "../../layout/get-or-create.ts";
import { recursionPoints, type Layout } from "../../layout/layout.ts";
import { recursiveCodec, type DescribedCodec } from "./codec.ts";

export type CodecOf = (layout: Layout) => DescribedCodec;

/** The codec of `root`. `build` makes that of each layout once, from the codecs of its parts. */
export function linkCodecs(
  root: Layout,
  build: (layout: Layout, codecOf: CodecOf) => DescribedCodec,
): DescribedCodec {
  const points = recursionPoints(root);
  const codecs = new Map<Layout, DescribedCodec>();
  const codecOf: CodecOf = (layout) =>
    getOrCreate(codecs, layout, () =>
      points.has(layout) ? recursiveCodec(() => build(layout, codecOf)) : build(layout, codecOf),
    );
  return codecOf(root);
}
