/**
 * The JSON of `postcard-schema-ng` 0.3 and 0.4: an `OwnedDataModelType`, in which only structs and enums have names.
 * Since 0.4 it has the capacities of collections, as `max_len`.
 */
import type { Input } from "./input.ts";
import { A_BODY, A_TYPE, readLeaf, readMembers, readName, variantOf } from "./read-common.ts";
import { call, declared, optionOf, tupleOf, type Shape } from "./shapes.ts";

function readBody(data: Input): Shape {
  const [form, content] = data.variant(A_BODY);
  switch (form) {
    case "Unit":
      return call("unitStruct");
    case "Newtype":
      return call("newtypeStruct", readDataModelType(content));
    case "Tuple":
      return { builder: "tupleStruct", parts: content.list().map(readDataModelType) };
    case "Struct":
      return readMembers("struct", content, (field) => readDataModelType(field.get("ty")));
    default:
      return data.expected(A_BODY);
  }
}

function bounded(shape: Shape, content: Input): Shape {
  const max = content.get("max_len");
  if (max.value == null) return shape;
  const isCount = typeof max.value === "number" && Number.isInteger(max.value) && max.value >= 0;
  return isCount ? { ...call("maxLength", shape), count: max.value } : max.expected("a whole number or null");
}

export function readDataModelType(input: Input): Shape {
  if (typeof input.value === "string") return readLeaf(input);
  const [tag, content] = input.variant(A_TYPE);
  switch (tag) {
    case "String":
      return bounded(call("string"), content);
    case "ByteArray":
      return bounded(call("bytes"), content);
    case "Option":
      return optionOf(readDataModelType(content));
    case "Seq":
      return content.has("element")
        ? bounded(call("seq", readDataModelType(content.get("element"))), content)
        : call("seq", readDataModelType(content));
    case "Tuple":
      return tupleOf(content.list().map(readDataModelType));
    case "Map":
      return bounded(
        call("map", readDataModelType(content.get("key")), readDataModelType(content.get("val"))),
        content,
      );
    case "Struct": {
      const name = readName(content);
      return declared(name, readBody(content.inType(name).get("data")));
    }
    case "Enum": {
      const name = readName(content);
      const variants = content.inType(name).get("variants");
      return declared(
        name,
        readMembers("enumType", variants, (variant, title) =>
          variantOf(title, readBody(variant.get("data"))),
        ),
      );
    }
    default:
      return readLeaf(input);
  }
}
