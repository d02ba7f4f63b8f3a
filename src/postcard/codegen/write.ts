/** Emits the body of a layout's writing function. */
import {
  directChoice,
  expectedMembers,
  expectedTags,
  itemOf,
  keyFilter,
  patternOf,
  recordItem,
  tupleShape,
} from "../layout/kinds.ts";
import {
  type Layout,
  type MapLayout,
  type SeqLayout,
  type StructLayout,
  type TupleLayout,
  type UnionLayout,
} from "../layout/layout.ts";
import { elementStep, literalText, propertyStep } from "../layout/type-text.ts";
import { chooserCode } from "./embed.ts";
import { earlierArgument, indent, withStep, withSteps, type Scope } from "./scope.ts";

/** This many optional fields have 256 combinations, which can overflow an engine's caches. See `fieldLister`. */
const MANY_OPTIONAL_FIELDS = 8;

const NONE_TESTS = { null: "=== null", undefined: "=== undefined", nullish: "== null" };

/** A statement that writes `value`. */
function write(scope: Scope, layout: Layout, value: string): string {
  if (layout.kind !== "literal") return `${scope.writer(layout)}(w, ${value});`;
  const literal = literalText(layout.value);
  return `if (${value} !== ${literal}) ${scope.helper("badValue")}(${literalText(literal)}, ${value});`;
}

function writePart(scope: Scope, layout: Layout, optional: boolean, value: string): string {
  return write(scope, optional ? { kind: "option", inner: layout, none: "undefined" } : layout, value);
}

function property(scope: Scope, name: string): string {
  return name in Object.prototype
    ? `${scope.helper("getOwn")}(v, ${literalText(name)})`
    : `v${propertyStep(name)}`;
}

function writeSeq(scope: Scope, { item, length }: SeqLayout): string[] {
  const head =
    length === undefined
      ? [
          `if (!${scope.helper("Array")}.isArray(v)) ${scope.helper("badValue")}("an array", v);`,
          `${scope.helper("writeVarint")}(w, v.length);`,
        ]
      : [`${scope.helper("checkLength")}(v, ${length}, ${length});`];
  return [
    ...head,
    "let i = 0;",
    ...withStep(scope, "i", [`for (; i < v.length; i++) ${write(scope, item, "v[i]")}`]),
  ];
}

function writeTuple(scope: Scope, layout: TupleLayout): string[] {
  const { min, max, tail } = tupleShape(layout);
  const count = layout.elements.length;
  const parts = layout.elements.map((element, i): [string, string] => {
    let value = i < count - tail ? `v[${i}]` : `v[v.length - ${count - i}]`;
    if (element.mode === "rest") value = `v.slice(${i}, v.length - ${tail})`;
    return [
      literalText(elementStep(element, i)),
      writePart(scope, element.layout, element.mode === "optional", value),
    ];
  });
  const check = layout.parameters ? [] : [`${scope.helper("checkLength")}(v, ${min}, ${max});`];
  return [...check, ...withSteps(scope, parts)];
}

function writeMap(scope: Scope, { key, value }: MapLayout): string[] {
  const entry = [write(scope, key, "key"), write(scope, value, "item")];
  return [
    `if (!(v instanceof globalThis.Map)) ${scope.helper("badValue")}("Map", v);`,
    `${scope.helper("writeVarint")}(w, v.size);`,
    "let i = 0;",
    "for (const [key, item] of v) {",
    ...indent([...withStep(scope, `${scope.helper("entryStep")}(key, i)`, entry), "i++;"]),
    "}",
  ];
}

/** The name of a struct's `fieldLister`, if it has enough optional fields to need one. */
function listerOf(scope: Scope, { fields }: StructLayout): string | undefined {
  if (fields.filter((field) => field.optional).length < MANY_OPTIONAL_FIELDS) return undefined;
  if (fields.some(({ name }) => name in Object.prototype)) return undefined;
  const names = fields.map(({ name }) => literalText(name)).join(", ");
  const values = fields.map(({ name }) => property(scope, name)).join(", ");
  return scope.constant(`${scope.helper("fieldLister")}([${names}], (v) => [${values}])`);
}

function writeStruct(scope: Scope, struct: StructLayout): string[] {
  const { fields, indexes = [] } = struct;
  const check = `if (typeof v !== "object" || v === null) ${scope.helper("badValue")}("an object", v);`;
  const item = recordItem(struct);
  if (item) return [check, `${scope.helper("writeRecord")}(w, v, ${scope.writer(item)});`];
  const lister = listerOf(scope, struct);
  const parts = fields.map(({ name, layout, optional }, i): [string, string] => [
    literalText(propertyStep(name)),
    writePart(scope, layout, optional === true, lister ? `fields[${i}]` : property(scope, name)),
  ]);
  const maps = indexes.map(({ key, value }, i) => {
    const named = scope.constant(`[${fields.map((field) => literalText(field.name)).join(", ")}]`);
    const filter = keyFilter(key);
    const keys = typeof filter === "string" ? literalText(filter) : scope.constant(String(filter));
    return `${scope.helper("writeIndex")}(w, v, ${named}, ${keys}, ${scope.writer(key)}, ${scope.writer(value)}${earlierArgument(scope, struct, i)});`;
  });
  return [check, ...(lister ? [`const fields = ${lister}(v);`] : []), ...withSteps(scope, parts), ...maps];
}

function classTest(scope: Scope, name: string): string {
  if (name === "Array") return `${scope.helper("Array")}.isArray(v)`;
  if (name === "Uint8Array") return `${scope.helper("isBytes")}(v)`;
  return /^[A-Z]/.test(name) ? `v instanceof globalThis.${name}` : `typeof v === "${name}"`;
}

/** Leaves the choice of member to the runtime, which compares the value with each. */
function writeChosenMember(scope: Scope, layout: UnionLayout): string[] {
  const chooser = scope.constant(
    chooserCode(layout, scope.helper("unionChooser"), (name) => scope.conversion(name)),
  );
  return [
    `const tag = ${chooser}(v);`,
    `${scope.helper("writeVarint")}(w, tag);`,
    "switch (tag) {",
    ...indent(layout.members.map((member, tag) => `case ${tag}: ${write(scope, member, "v")} break;`)),
    "}",
  ];
}

function writeUnion(scope: Scope, layout: UnionLayout): string[] {
  const { members } = layout;
  const direct = directChoice(layout);
  if (!direct) return writeChosenMember(scope, layout);
  const { classes, structs, tagged } = direct;

  const chosen = (member: Layout): string => {
    const tag = `${scope.helper("writeVarint")}(w, ${members.indexOf(member)});`;
    return member.kind === "literal" ? `${tag} return;` : `${tag} ${write(scope, member, "v")} return;`;
  };
  const literals = members.flatMap((member) =>
    member.kind === "literal" ? [`case ${literalText(member.value)}: ${chosen(member)}`] : [],
  );
  const lines = literals.length > 0 ? ["switch (v) {", ...indent(literals), "}"] : [];
  for (const [member, name] of classes) lines.push(`if (${classTest(scope, name)}) { ${chosen(member)} }`);

  const isObject = `typeof v === "object" && v !== null && !${scope.helper("Array")}.isArray(v)`;
  if (tagged) {
    const tag = property(scope, tagged.name);
    const cases = structs.map(
      (member, i) =>
        `${tagged.values[i]!.map((value) => `case ${literalText(value)}:`).join(" ")} ${chosen(member)}`,
    );
    const refuse = `${scope.helper("badValue")}(${literalText(expectedTags(tagged.values))}, ${tag});`;
    const body = [
      `switch (${tag}) {`,
      ...indent(cases),
      "}",
      ...withStep(scope, literalText(propertyStep(tagged.name)), [refuse]),
    ];
    lines.push(`if (${isObject}) {`, ...indent(body), "}");
  } else if (structs[0]) lines.push(`if (${isObject}) { ${chosen(structs[0])} }`);
  return [...lines, `${scope.helper("badValue")}(${literalText(expectedMembers(layout))}, v);`];
}

export function emitWrite(scope: Scope, layout: Layout): string[] {
  switch (layout.kind) {
    case "fixedInt":
      return [
        `${scope.helper("writeFixedInt")}(w, v, ${layout.bytes}, ${layout.signed}, ${layout.littleEndian});`,
      ];
    case "pattern":
      return [
        `${scope.helper("writePattern")}(w, v, ${scope.constant(String(patternOf(layout)))}, ${literalText(layout.text)});`,
      ];
    case "option":
      return [
        `if (v ${NONE_TESTS[layout.none]}) return ${scope.helper("writeByte")}(w, 0);`,
        `${scope.helper("writeByte")}(w, 1);`,
        write(scope, layout.inner, "v"),
      ];
    case "seq":
      return writeSeq(scope, layout);
    case "set":
      return [`${scope.helper("writeSet")}(w, v, ${scope.writer(layout.item)});`];
    case "typedArray":
      return [
        `${scope.helper("writeTypedArray")}(w, v, globalThis.${layout.array}, ${scope.writer(itemOf(layout))});`,
      ];
    case "tuple":
      return writeTuple(scope, layout);
    case "map":
      return writeMap(scope, layout);
    case "struct":
      return writeStruct(scope, layout);
    case "union":
      return writeUnion(scope, layout);
    case "custom": {
      const plain = `${scope.helper("toPlain")}(${scope.conversion(layout.name)}, ${literalText(layout.label ?? layout.name)}, v)`;
      return [`${scope.writer(layout.inner)}(w, ${plain});`];
    }
    default:
      return [write(scope, layout, "v")];
  }
}
