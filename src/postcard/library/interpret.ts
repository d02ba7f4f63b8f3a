/** How a schema gets its codec unless it asks for generated code. `#schema-codec` is this module everywhere but on Node. */
import type { DescribedCodec } from "../codegen/interpreter/codec.ts";
import {
  arrayCodec,
  customCodec,
  mapCodec,
  optionCodec,
  setCodec,
} from "../codegen/interpreter/containers.ts";
import { fixedIntCodec, literalCodec } from "../codegen/interpreter/leaves.ts";
import { linkCodecs, type CodecOf } from "../codegen/interpreter/link.ts";
import { anyNames, structCodec, tupleCodec } from "../codegen/interpreter/records.ts";
import {
  boolCodec,
  bytesCodec,
  charCodec,
  f32Codec,
  f64Codec,
  stringCodec,
  voidCodec,
} from "../codegen/interpreter/scalars.ts";
import { i8Codec, i16Codec, i32Codec, i64Codec, i128Codec } from "../codegen/interpreter/scalars.ts";
import { u8Codec, u16Codec, u32Codec, u64Codec, u128Codec } from "../codegen/interpreter/scalars.ts";
import { structChooser, unionCodec } from "../codegen/interpreter/unions.ts";
import { expectedMembers } from "../layout/kinds.ts";
import {
  minBytes,
  type Conversions,
  type Layout,
  type LiteralLayout,
  type StructLayout,
} from "../layout/layout.ts";

const SCALARS = [
  boolCodec,
  u8Codec,
  u16Codec,
  u32Codec,
  u64Codec,
  u128Codec,
  i8Codec,
  i16Codec,
  i32Codec,
  i64Codec,
  i128Codec,
  f32Codec,
  f64Codec,
  charCodec,
  stringCodec,
  bytesCodec,
  voidCodec,
];

function build(layout: Layout, codecOf: CodecOf, conversions: Conversions): DescribedCodec {
  switch (layout.kind) {
    case "fixedInt":
      return fixedIntCodec(layout.bytes, layout.signed, layout.littleEndian);
    case "literal":
      return literalCodec(layout.value);
    case "option":
      return optionCodec(codecOf(layout.inner), layout.none);
    case "seq":
      return arrayCodec(codecOf(layout.item), minBytes(layout.item), layout.length);
    case "set":
      return setCodec(codecOf(layout.item), minBytes(layout.item));
    case "map":
      return mapCodec(
        codecOf(layout.key),
        codecOf(layout.value),
        minBytes(layout.key) + minBytes(layout.value),
      );
    case "tuple":
      return tupleCodec(
        layout.elements.map((element) => [null, codecOf(element.layout), 0]),
        layout.elements.length,
      );
    case "struct": {
      const fields = Object.fromEntries(layout.fields.map((field) => [field.name, codecOf(field.layout)]));
      return structCodec(fields, [], anyNames, Object.keys(fields));
    }
    case "union": {
      // Each variant of an enum is a struct whose first field, `type`, is its name.
      const tags = (layout.members as StructLayout[]).map(({ fields }) => [
        (fields[0]!.layout as LiteralLayout).value,
      ]);
      return unionCodec(layout.members.map(codecOf), structChooser(expectedMembers(layout), tags, "type"));
    }
    case "custom":
      return customCodec(layout.name, codecOf(layout.inner), () => conversions[layout.name]!);
    default:
      return SCALARS.find(({ entry }) => entry === layout.kind)!;
  }
}

/**
 * `closureCodec` for the layouts that `lower` makes. A page is spared the code for all others, such as dates, files
 * and unions whose members overlap.
 */
export function schemaCodec(root: Layout, conversions: Conversions): DescribedCodec {
  return linkCodecs(root, (layout, codecOf) => build(layout, codecOf, conversions));
}
