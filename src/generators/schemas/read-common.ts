/** What the JSON of `postcard-schema` and of `postcard-schema-ng` have in common. */
import type { Input } from "./input.ts";
import { call, type Shape } from "./shapes.ts";

export const A_TYPE = 'a type, such as "U8" or { "Option": … }';
export const A_BODY = "a unit, newtype, tuple or struct";

/** A type that has no parts. Any other that gets here is one that we do not know. */
export function readLeaf(input: Input): Shape {
  const { value } = input;
  if (value === "Schema")
    input.fail("this is a schema sent as a value, which has no builder. Leave out the type that holds it");
  if (value === "ByteArray") return call("bytes");
  if (typeof value === "string" && /^(Bool|[UI](8|16|32|64|128|size)|F32|F64|Char|String|Unit)$/.test(value))
    return call(value.toLowerCase());
  return input.fail(
    `expected ${A_TYPE}, got ${JSON.stringify(input.variant(A_TYPE)[0].slice(0, 40))}${typeof value === "string" ? "" : " with content"}`,
  );
}

/** The name of a type, a field or a variant. The crates keep the `r#` of `r#type`, which serde drops. */
export function readName(input: Input): string {
  return input.get("name").text().replace(/^r#/, "");
}

/** A list of fields or of variants, as the object that `builder` takes. */
export function readMembers(
  builder: string,
  list: Input,
  read: (member: Input, name: string) => Shape,
): Shape {
  const keys = new Set<string>();
  const parts = list.list().map((member) => {
    const name = readName(member);
    if (keys.has(name)) member.fail(`the name ${JSON.stringify(name)} is used twice`);
    keys.add(name);
    return read(member.inMember(name), name);
  });
  return { builder, parts, keys: [...keys] };
}

/** An enum's variant. `body` is what a struct with the same contents would be. */
export function variantOf(title: string, body: Shape): Shape {
  // `postcard-schema` describes `Ok(T)` as a tuple of one, and a derived `V(T)` as a newtype. They are the same.
  const isNewtype = body.builder === "tupleStruct" && body.parts.length === 1;
  return {
    ...body,
    title,
    builder: isNewtype ? "newtypeVariant" : `${body.builder.replace(/Struct$/, "")}Variant`,
  };
}
