/** JSON Schema 2020-12, which OpenAPI 3.1 uses, and the few ways in which we combine schemas. */
export type JsonSchema = Record<string, unknown>;

/** Thrown for a type that JSON Schema has no words for. The message names the kind of type. */
export class Undescribable extends Error {}

export const NULL: JsonSchema = { type: "null" };

export function anyOf(schemas: readonly JsonSchema[]): JsonSchema {
  const members = schemas.flatMap((schema) =>
    Object.keys(schema).join() === "anyOf" ? (schema.anyOf as JsonSchema[]) : [schema],
  );
  return members.length === 0 ? { not: {} } : members.length === 1 ? members[0]! : { anyOf: members };
}

function hasNull(schema: JsonSchema): boolean {
  const members = (schema.anyOf ?? []) as JsonSchema[];
  return Object.keys(schema).length === 0 || [schema.type].flat().includes("null") || members.some(hasNull);
}

export function orNull(schema: JsonSchema): JsonSchema {
  if (hasNull(schema)) return schema;
  const isOneType = typeof schema.type === "string" && !("const" in schema || "enum" in schema);
  return isOneType ? { ...schema, type: [schema.type, "null"] } : anyOf([schema, NULL]);
}

/** Exactly these JSON values. Generators want each `enum` to have one type. */
export function exactly(values: readonly unknown[]): JsonSchema {
  const typeOf = (value: unknown): string => (value === null ? "null" : typeof value);
  return anyOf(
    [...new Set(values.map(typeOf))].map((type) => {
      const own = [...new Set(values.filter((value) => typeOf(value) === type))];
      if (type === "null") return NULL;
      return {
        type: own.every(Number.isInteger) ? "integer" : type,
        ...(own.length === 1 ? { const: own[0] } : { enum: own }),
      };
    }),
  );
}

/** An object with these properties and no others. */
export function objectOf(properties: readonly [string, JsonSchema][], required: string[]): JsonSchema {
  return {
    type: "object",
    ...(properties.length > 0 && { properties: Object.fromEntries(properties) }),
    ...(required.length > 0 && { required }),
    additionalProperties: false,
  };
}
