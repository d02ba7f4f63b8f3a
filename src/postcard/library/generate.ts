/** Generated code for a schema. `#schema-codec` is this module on Node, where the generator's size costs nothing. */
import type { Codec } from "../codegen/closures.ts";
import { compileCodec } from "../codegen/compile.ts";
import { isScalar } from "../layout/layout.ts";
import { schemaCodec as interpret } from "./interpret.ts";
import { lower } from "./lower.ts";
import type { Schema } from "./schema.ts";

export function schemaCodec(schema: Schema): Codec {
  // This also checks the schema, which `lower` does not.
  const interpreted = interpret(schema);
  const { layout, conversions } = lower(schema);
  // A scalar's functions already exist, and `serialize(u8(), 1)` brings a new schema with every call.
  return isScalar(layout) ? interpreted : compileCodec(layout, conversions, interpreted);
}
