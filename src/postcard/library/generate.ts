/** Generated code for a schema. `#schema-codec` is this module on Node, where the generator's size costs nothing. */
import { closureCodec, type Codec } from "../codegen/closures.ts";
import { compileCodec } from "../codegen/compile.ts";
import { isScalar, type Conversions, type Layout } from "../layout/layout.ts";

export function schemaCodec(layout: Layout, conversions: Conversions): Codec {
  // A scalar's codec already exists, and `serialize(u8(), 1)` brings a new schema with every call.
  return isScalar(layout) ? closureCodec(layout) : compileCodec(layout, conversions);
}
