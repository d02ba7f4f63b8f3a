/** The options that the stub and the id depend on. They must be known without running any code. */
import type { Literal } from "../postcard/layout.ts";
import { FIRST_FUNCTION_ID } from "../protocol/wire.ts";
import type { Span } from "./diagnostics.ts";
import type { Definition } from "./split/definitions.ts";
import { suggest } from "./suggest.ts";
import { keyName, stringOf, unwrap, type Node } from "./syntax/ast.ts";
import type { Module } from "./syntax/module.ts";
import type { FunctionTypes } from "./types/question.ts";

const STUB_KEYS = ["id", "cache", "batch"];
const KEYS = [...STUB_KEYS, "use", "meta", "maxBodyBytes", "maxDepth", "maxEmptyElements"];

export interface StubOptions {
  id: string | bigint | undefined;
  cache: boolean;
  batch: boolean;
}

export type Fail = (span: Span, message: string, hint: string) => void;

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
      declarator?.type === "VariableDeclarator" &&
      declarator.id.type === "Identifier" &&
      (declarator.parent as { kind: string }).kind === "const";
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
  written.values = ["id", "batch"]
    .flatMap((key) => written.properties.get(key)?.value ?? [])
    .filter((value) => !literalOf(value));
  return written;
}

export function stubOptions(
  written: WrittenOptions,
  types: FunctionTypes,
  subject: string,
  fail: Fail,
): StubOptions {
  const { properties, values, objects } = written;
  for (const [name, { key }] of properties) {
    if (!KEYS.includes(name))
      fail(key, `${subject} has the unknown option ${JSON.stringify(name)}.`, suggest(name, KEYS));
  }
  objects.forEach((node, i) => {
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
  const cache = properties.get("cache")?.value;
  const cacheLiteral = cache && literalOf(cache);
  const cached = cache !== undefined && !(cacheLiteral && cacheLiteral.value === undefined);
  if (cached && (cacheLiteral || /^(Conditional|Logical)Expression$/.test(cache.type))) {
    fail(
      cache,
      `the "cache" option of ${subject} must be an object, whatever the environment.`,
      "Write cache: { maxAge: 60 }. The number of seconds may be computed.",
    );
  } else if (cached && (types.stream || types.upload !== undefined)) {
    fail(
      cache,
      `${subject} is ${types.stream ? "a stream" : "an upload"}, which cannot be cached.`,
      'Remove the "cache" option.',
    );
  }
  return { id, cache: cached, batch };
}
