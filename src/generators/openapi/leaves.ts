/** The schemas of values that have no parts. They follow `protocol/json-leaves.ts` and `spell` in `protocol/to-json.ts`. */
import type { Layout, Literal } from "../../postcard/layout/layout.ts";
import { spell } from "../../protocol/to-json.ts";
import type { Form } from "./components.ts";
import { integerType, rangePattern, type IntegerType } from "./integers.ts";
import { anyOf, exactly, NULL, objectOf, type JsonSchema } from "./json-schema.ts";

export interface LeafSetting {
  form: Form;
  /** Whether a number is taken to be neither `NaN` nor infinite. */
  finite: boolean;
  /** Declares a schema under `components`, and gives the reference to it. */
  shared: (name: string, schema: JsonSchema) => JsonSchema;
}

const DATE: JsonSchema = {
  description: "A date and time in RFC 3339, no finer than milliseconds.",
  type: "string",
  format: "date-time",
  pattern: "^[0-9-]{10}[Tt ][0-9]{2}:[0-9]{2}:[0-5][0-9](?:\\.[0-9]{1,3}0*)?(?:[Zz]|[+-][0-9]{2}:?[0-9]{2})$",
};

const BASE64: JsonSchema = {
  description: "Bytes in base64.",
  type: "string",
  contentEncoding: "base64",
  pattern: "^(?:[A-Za-z0-9+/_-]{4})*(?:[A-Za-z0-9+/_-]{2}(?:==)?|[A-Za-z0-9+/_-]{3}=?)?$",
};

/** The largest number that does not round to infinity as an `f32`. */
const MAX_F32 = 2 ** 128 - 2 ** 103 - 2 ** 75;

/** What `String(number)` gives, which is how an object with number keys names its properties. */
const NUMBER_KEY =
  "^(?:0|NaN|-?(?:Infinity|[1-9][0-9]{0,20}|(?:0|[1-9][0-9]*)\\.[0-9]*[1-9]|[1-9](?:\\.[0-9]*[1-9])?e[+-][1-9][0-9]*))$";

function float(name: string, number: JsonSchema, { finite, shared }: LeafSetting): JsonSchema {
  if (finite) return number;
  const description = "A number. The three that JSON lacks are strings.";
  return shared(name, { description, ...anyOf([number, exactly(["NaN", "Infinity", "-Infinity"])]) });
}

function bigInteger(type: IntegerType | undefined, { form, shared }: LeafSetting): JsonSchema {
  const isInput = form === "input";
  const text = { type: "string", pattern: type ? rangePattern(type, isInput) : "^-?[0-9]+$" };
  const maximum = Number.MAX_SAFE_INTEGER;
  const number = { type: "integer", format: "int64", minimum: type?.min === 0n ? 0 : -maximum, maximum };
  const range = type ? ` from ${type.min} to ${type.max}` : "";
  return shared(type?.name ?? "BigInteger", {
    description: `An integer${range}, as a string${isInput ? ", or as a number if JSON holds it exactly" : ""}.`,
    ...(isInput ? anyOf([text, number]) : text),
  });
}

function integer(type: IntegerType, setting: LeafSetting): JsonSchema {
  if (type.bits > 32) return bigInteger(type, setting);
  const format = type.name === "U32" ? "int64" : "int32";
  return { type: "integer", format, minimum: Number(type.min), maximum: Number(type.max) };
}

/** A layout's pattern has the flag `s`, and JSON Schema has no flags. */
function portablePattern(source: string): string {
  return source.replace(/\\.|\./gs, (token) => (token === "." ? "[\\s\\S]" : token));
}

export function literalsSchema(values: readonly Literal[], form: Form): JsonSchema {
  const alsoNumbers = form === "input" ? values.filter((value) => typeof value === "bigint").map(Number) : [];
  return exactly([...values.map((value) => spell(value)), ...alsoNumbers.filter(Number.isSafeInteger)]);
}

export function leafSchema(layout: Layout, setting: LeafSetting): JsonSchema {
  const { form, shared } = setting;
  const text = { type: "string" };
  switch (layout.kind) {
    case "bool":
      return { type: "boolean" };
    case "f32":
      return float(
        "Float32",
        { type: "number", format: "float", minimum: -MAX_F32, maximum: MAX_F32 },
        setting,
      );
    case "f64":
      return float("Float64", { type: "number", format: "double" }, setting);
    case "bigint":
      return bigInteger(undefined, setting);
    case "string":
      return text;
    case "char":
      return { ...text, minLength: 1, maxLength: 1 };
    case "pattern":
      return { ...text, pattern: portablePattern(layout.source) };
    case "url":
      return { ...text, format: "uri" };
    case "date":
      return shared("DateTime", DATE);
    case "bytes":
    case "buffer":
    case "arrayBuffer":
      return shared("Base64", BASE64);
    case "blob":
    case "file": {
      const isFile = layout.kind === "file";
      const parts = Object.entries({
        ...(isFile && { name: text, lastModified: shared("DateTime", DATE) }),
        type: text,
        bytes: shared("Base64", BASE64),
      });
      const names = parts.map(([name]) => name);
      return shared(isFile ? "JsonFile" : "JsonBlob", objectOf(parts, names));
    }
    case "literal":
      return literalsSchema([layout.value], form);
    case "any":
      return {};
    case "void":
      // Whatever is given for `void` is ignored.
      return form === "input" ? {} : NULL;
    case "never":
      return anyOf([]);
    default:
      return integer(integerType(layout)!, setting);
  }
}

/** The property names that an index signature takes. Undefined if it takes all. */
export function keySchema(key: Layout, setting: LeafSetting): JsonSchema | undefined {
  if (key.kind === "string") return undefined;
  if (key.kind === "pattern" || key.kind === "char") return leafSchema(key, setting);
  const type = integerType(key);
  return { type: "string", pattern: type ? rangePattern(type, false) : NUMBER_KEY };
}
