/** Emits the body of a layout's reading function. */
import { itemOf, patternOf, recordItem, tupleShape } from "../layout/kinds.ts";
import { fieldsInKeyOrder, isScalar, minBytes } from "../layout/layout.ts";
import type {
  Field,
  Layout,
  MapLayout,
  SeqLayout,
  StructLayout,
  TupleLayout,
  UnionLayout,
} from "../layout/layout.ts";
import { elementStep, literalText, propertyStep } from "../layout/type-text.ts";
import { keyText } from "./embed.ts";
import { earlierArgument, indent, withStep, withSteps, type Scope } from "./scope.ts";

/** The longest array of nested items made at its full size. Each level of a tree could claim all the bytes left. */
const MAX_PRESIZED_ITEMS = 4096;

/** An expression that reads a value. */
function read(scope: Scope, layout: Layout): string {
  return layout.kind === "literal" ? literalText(layout.value) : `${scope.reader(layout)}(r)`;
}

/** Reads each part into a variable, and gives the expression that stands for each. */
function readParts(
  scope: Scope,
  parts: [step: string, layout: Layout, optional: boolean][],
): [string[], string[]] {
  const steps: [string, string][] = [];
  const variables: string[] = [];
  const values = parts.map(([step, layout, optional], i) => {
    if (layout.kind === "literal" && !optional) return read(scope, layout);
    const value = optional
      ? `${scope.helper("readFlag")}(r) ? ${read(scope, layout)} : undefined`
      : read(scope, layout);
    steps.push([literalText(step), `v${i} = ${value};`]);
    variables.push(`v${i}`);
    return `v${i}`;
  });
  return [steps.length > 0 ? [`let ${variables.join(", ")};`, ...withSteps(scope, steps)] : [], values];
}

function readSeq(scope: Scope, { item, length }: SeqLayout): string[] {
  const itemBytes = minBytes(item);
  let count = length === undefined ? "" : String(length);
  if (itemBytes === 0) count = `${scope.helper("takeEmpty")}(r${count && ", "}${count})`;
  count ||= `${scope.helper("readLength")}(r, ${itemBytes})`;
  const presized = isScalar(item) && item.kind !== "any" && length === undefined;
  return [
    `const count = ${count};`,
    `const v = ${presized ? `new ${scope.helper("Array")}(count)` : `new ${scope.helper("Array")}(count > ${MAX_PRESIZED_ITEMS} ? 0 : count)`};`,
    "let i = 0;",
    ...withStep(scope, "i", [`for (; i < count; i++) v[i] = ${read(scope, item)};`]),
    "return v;",
  ];
}

function readTuple(scope: Scope, layout: TupleLayout): string[] {
  const { elements } = layout;
  const [lines, values] = readParts(
    scope,
    elements.map((element, i) => [elementStep(element, i), element.layout, element.mode === "optional"]),
  );
  const array = `[${values.map((value, i) => (elements[i]!.mode === "rest" ? `...${value}` : value)).join(", ")}]`;
  if (!elements.some((element) => element.mode === "optional")) return [...lines, `return ${array};`];
  const fixed = elements.filter((element) => element.mode !== "rest").length;
  return [...lines, `return ${scope.helper("trimAbsent")}(${array}, ${tupleShape(layout).min}, ${fixed});`];
}

function readMap(scope: Scope, { key, value }: MapLayout): string[] {
  const entry = [`key = ${read(scope, key)};`, `v.set(key, ${read(scope, value)});`];
  return [
    `const count = ${scope.helper("readCount")}(r, ${minBytes(key) + minBytes(value)});`,
    "const v = new globalThis.Map();",
    "for (let i = 0; i < count; i++) {",
    ...indent(["let key;", ...withStep(scope, `${scope.helper("entryStep")}(key, i)`, entry)]),
    "}",
    "return v;",
  ];
}

function readStruct(scope: Scope, layout: StructLayout): string[] {
  const item = recordItem(layout);
  if (item) return [`return ${scope.helper("readRecord")}(r, ${1 + minBytes(item)}, ${scope.reader(item)});`];
  const { fields, indexes = [] } = layout;
  const [lines, values] = readParts(
    scope,
    fields.map((field) => [propertyStep(field.name), field.layout, field.optional === true]),
  );
  const valueOf = (field: Field): string => values[fields.indexOf(field)]!;
  // One literal holds the keys up to the first optional one; the rest are added in order.
  const ordered = fieldsInKeyOrder(layout);
  const split = ordered.findIndex((field) => field.optional);
  const head = split < 0 ? ordered : ordered.slice(0, split);
  const object = `{ ${head.map((field) => `${keyText(field.name)}: ${valueOf(field)}`).join(", ")} }`;
  const additions = ordered.slice(head.length).map((field) => {
    const set =
      field.name === "__proto__"
        ? `${scope.helper("setOwn")}(v, "__proto__", ${valueOf(field)});`
        : `v${propertyStep(field.name)} = ${valueOf(field)};`;
    return field.optional ? `if (${valueOf(field)} !== undefined) ${set}` : set;
  });
  for (const [i, { key, value }] of indexes.entries()) {
    const named = scope.constant(`[${fields.map((field) => literalText(field.name)).join(", ")}]`);
    const codecs = `${minBytes(key) + minBytes(value)}, ${scope.reader(key)}, ${scope.reader(value)}`;
    additions.push(
      `${scope.helper("readIndex")}(r, v, ${named}, ${codecs}${earlierArgument(scope, layout, i)});`,
    );
  }
  return additions.length > 0
    ? [...lines, `const v = ${object};`, ...additions, "return v;"]
    : [...lines, `return ${object};`];
}

function readUnion(scope: Scope, { members }: UnionLayout): string[] {
  const tag = `${scope.helper("readTag")}(r, ${members.length})`;
  if (members.every((member) => member.kind === "literal")) {
    return [
      `return ${scope.constant(`[${members.map((member) => read(scope, member)).join(", ")}]`)}[${tag}];`,
    ];
  }
  return [
    `switch (${tag}) {`,
    ...indent(members.map((member, i) => `case ${i}: return ${read(scope, member)};`)),
    "}",
  ];
}

function readExpression(scope: Scope, layout: Layout): string {
  switch (layout.kind) {
    case "fixedInt":
      return `${scope.helper("readFixedInt")}(r, ${layout.bytes}, ${layout.signed}, ${layout.littleEndian})`;
    case "pattern":
      return `${scope.helper("readPattern")}(r, ${scope.constant(String(patternOf(layout)))}, ${literalText(layout.text)})`;
    case "option":
      return `${scope.helper("readFlag")}(r) ? ${read(scope, layout.inner)} : ${layout.none === "undefined" ? "undefined" : "null"}`;
    case "set":
      return `${scope.helper("readSet")}(r, ${minBytes(layout.item)}, ${scope.reader(layout.item)})`;
    case "typedArray": {
      const item = itemOf(layout);
      return `${scope.helper("readTypedArray")}(r, globalThis.${layout.array}, ${minBytes(item)}, ${scope.reader(item)})`;
    }
    case "custom":
      return `${scope.helper("readCustom")}(r, ${scope.conversion(layout.name)}, ${literalText(layout.label ?? layout.name)}, ${scope.reader(layout.inner)})`;
    default:
      return read(scope, layout);
  }
}

export function emitRead(scope: Scope, layout: Layout): string[] {
  switch (layout.kind) {
    case "seq":
      return readSeq(scope, layout);
    case "tuple":
      return readTuple(scope, layout);
    case "map":
      return readMap(scope, layout);
    case "struct":
      return readStruct(scope, layout);
    case "union":
      return readUnion(scope, layout);
    default:
      return [`return ${readExpression(scope, layout)};`];
  }
}
