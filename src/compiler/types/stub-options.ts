/** The options that the stub and the id depend on. They must be known without running any code. */
import type { Literal } from "../../postcard/layout/layout.ts";
import { SERVER_RULES, type Rule } from "../../protocol/option-rules.ts";
import { FIRST_FUNCTION_ID } from "../../protocol/wire.ts";
import type { Fail } from "../diagnostics.ts";
import type { Definition } from "../graph/definitions.ts";
import { suggest } from "../project/suggest.ts";
import { isConst, isFunction, keyName, stringOf, unwrap, type Node } from "../syntax/ast.ts";
import type { Module } from "../syntax/module.ts";
import { formFaults } from "./forms.ts";
import type { FunctionTypes } from "./question.ts";

const STUB_KEYS = ["id", "cache", "batch"];
const RULES = new Map<string, Rule>(Object.entries(SERVER_RULES));

export interface StubOptions {
  id: string | bigint | undefined;
  cache: boolean;
  batch: boolean;
  form: boolean;
  /** It has `use`, or options that the build cannot read. */
  mayHaveMiddleware: boolean;
}

/** The options as they are written. The checker is asked about `values` and `objects`. */
export interface WrittenOptions {
  properties: Map<string, { key: Node; value: Node }>;
  values: Node[];
  objects: Node[];
}

function literalOf(node: Node): { value: Literal } | undefined {
  if (node.type === "Literal" && !("regex" in node)) return { value: node.value };
  if (node.type === "Identifier" && node.name === "undefined") return { value: undefined };
  return stringOf(node) === undefined ? undefined : { value: stringOf(node) };
}

export function writtenOptions(module: Module, { options }: Definition): WrittenOptions {
  const written: WrittenOptions = { properties: new Map(), values: [], objects: [] };
  const seen = new Set<Node>();
  const read = (expression: Node): void => {
    const node = unwrap(expression);
    if (seen.has(node) || literalOf(node)) return;
    seen.add(node);
    const declarator =
      node.type === "Identifier"
        ? module.bindings.get(node.name)?.find((unit) => !unit.typeOnly)?.node
        : undefined;
    const isConstant =
      declarator?.type === "VariableDeclarator" && declarator.id.type === "Identifier" && isConst(declarator);
    if (isConstant && declarator.init) return read(declarator.init);
    if (node.type !== "ObjectExpression") return void written.objects.push(node);
    for (const property of node.properties) {
      const name = property.type === "Property" ? keyName(property.key, property.computed) : undefined;
      if (property.type === "SpreadElement") read(property.argument);
      else if (name === undefined) written.objects.push(node);
      else written.properties.set(name, { key: property.key, value: unwrap(property.value) });
    }
  };
  if (options) read(options);
  written.values = ["id", "batch", "form"]
    .flatMap((key) => written.properties.get(key)?.value ?? [])
    .filter((value) => !literalOf(value));
  const cache = written.properties.get("cache")?.value;
  if (cache && cache.type !== "ObjectExpression" && !literalOf(cache)) written.objects.push(cache);
  return written;
}

export function stubOptions(
  written: WrittenOptions,
  types: FunctionTypes,
  subject: string,
  fail: Fail,
): StubOptions {
  const { properties, values, objects } = written;
  const cache = properties.get("cache")?.value;
  for (const [name, { key, value }] of properties) {
    const rule = RULES.get(name);
    const given = STUB_KEYS.includes(name) ? undefined : literalOf(value);
    if (!rule)
      fail(
        key,
        `${subject} has the unknown option ${JSON.stringify(name)}.`,
        suggest(name, [...RULES.keys()]),
      );
    else if (given && (given.value !== undefined || name === "use") && !rule[1](given.value))
      fail(value, `the "${name}" option of ${subject} must be ${rule[0]}.`, "Correct it, or leave it out.");
  }
  objects.forEach((node, i) => {
    if (node === cache) return;
    if (isFunction(node) || node.type === "ArrayExpression")
      return fail(
        node,
        `the options of ${subject} must be an object.`,
        "Middleware goes in one as { use: … }.",
      );
    const hidden = types.objects[i]!.find((name) => STUB_KEYS.includes(name));
    if (hidden)
      fail(
        node,
        `${subject} may get its "${hidden}" option from here, where the build cannot read it.`,
        "Write id, cache and batch in the server() call itself. Give shared options a type without them, as `satisfies ServerOptions` does.",
      );
  });
  const literal = (key: string, expected: string, test: (value: Literal) => boolean): Literal => {
    const node = properties.get(key)?.value;
    if (!node) return undefined;
    const found = literalOf(node) ?? types.values[values.indexOf(node)];
    if (found && (found.value === undefined || test(found.value))) return found.value;
    fail(
      node,
      `the "${key}" option of ${subject} must be ${expected}.`,
      "The build reads it, so write it as a literal or as a const that holds one.",
    );
    return undefined;
  };
  const id = literal("id", `a string, or a bigint from ${FIRST_FUNCTION_ID}n to 2^64 - 1`, (value) =>
    typeof value === "bigint"
      ? value >= FIRST_FUNCTION_ID && value < 2n ** 64n
      : typeof value === "string" && value !== "",
  ) as StubOptions["id"];
  const batch = literal("batch", "true or false", (value) => typeof value === "boolean") !== false;
  const cacheLiteral = cache && literalOf(cache);
  const cached = cache !== undefined && !(cacheLiteral && cacheLiteral.value === undefined);
  // A union has only the properties that all of its members have, so one with `undefined` has none.
  const mayBeMissing = cache && types.objects[objects.indexOf(cache)]?.includes("maxAge") === false;
  if (cached && (cacheLiteral || mayBeMissing || /^(Conditional|Logical)Expression$/.test(cache.type))) {
    fail(
      cache,
      `the "cache" option of ${subject} must be an object, whatever the environment.`,
      "Write cache: { maxAge: 60 }, or a value of that type that is never undefined. The seconds may be computed.",
    );
  } else if (cached && (types.stream || types.upload !== undefined)) {
    fail(
      cache,
      `${subject} is ${types.stream ? "a stream" : "an upload"}, which cannot be cached.`,
      'Remove the "cache" option.',
    );
  }
  const mayHaveMiddleware = properties.has("use") || objects.some((node) => node !== cache);
  const form = literal("form", "true or false", (value) => typeof value === "boolean") === true;
  // A type that cannot be sent at all has been reported, and is not whole enough to judge.
  for (const { message, hint } of form && types.faults.length === 0 ? formFaults(types) : [])
    fail(properties.get("form")!.key, `${subject} has form: true, but ${message}`, hint);
  return { id, cache: cached, batch, form, mayHaveMiddleware };
}
