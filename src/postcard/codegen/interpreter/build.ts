/** Which of the interpreter's functions makes a layout's codec, and from what. */
import { modeOf, OPTIONAL, REQUIRED } from "../../layout/description.ts";
import {
  directChoice,
  expectedMembers,
  itemOf,
  keyFilter,
  literalsOf,
  patternOf,
  tupleShape,
} from "../../layout/kinds.ts";
import { fieldsInKeyOrder, minBytes } from "../../layout/layout.ts";
import type { Conversion, Layout, StructLayout, TupleLayout, UnionLayout } from "../../layout/layout.ts";
import { alternatives, isIdentifierName, literalText } from "../../layout/type-text.ts";
import type { DescribedCodec } from "./codec.ts";
import type * as kinds from "./kinds.ts";

/** Makes the calls, as `closureCodec` does, or writes them down for a browser, as `CallWriter` does. */
export interface Builder {
  kinds: typeof kinds;
  codecOf(this: void, layout: Layout): DescribedCodec;
  conversion(name: string): () => Conversion;
  /** For a union whose members overlap, so that a value has to be compared with each. */
  overlapChooser(union: UnionLayout): kinds.Chooser;
}

export function tupleParts({ elements }: TupleLayout, { codecOf }: Builder): kinds.Part[] {
  return elements.map((element) => [element.name ?? null, codecOf(element.layout), modeOf(element)]);
}

function buildFields(struct: StructLayout, { kinds, codecOf }: Builder): DescribedCodec {
  const inKeyOrder = fieldsInKeyOrder(struct);
  const order = struct.fields.map(({ name }) => name);
  const isSorted = order.every((name, i) => i === 0 || order[i - 1]! < name);
  if (!isSorted || order.some((name) => !isIdentifierName(name) || name in Object.prototype))
    return kinds.anyStructCodec(
      struct.fields.map(({ name, layout, optional }) => [
        name,
        codecOf(layout),
        optional ? OPTIONAL : REQUIRED,
      ]),
      inKeyOrder.map(({ name }) => order.indexOf(name)),
    );
  const fields = Object.fromEntries(inKeyOrder.map(({ name, layout }) => [name, codecOf(layout)]));
  const optional = inKeyOrder.filter((field) => field.optional).map(({ name }) => name);
  if (optional.length === 0) return kinds.structCodec(fields);
  return optional.length === order.length ? kinds.partialCodec(fields) : kinds.structCodec(fields, optional);
}

function buildStruct(struct: StructLayout, builder: Builder): DescribedCodec {
  const { kinds, codecOf } = builder;
  const fields = buildFields(struct, builder);
  if (!struct.indexes) return fields;
  return kinds.indexedCodec(
    fields,
    struct.indexes.map(({ key, value }) => [
      codecOf(key),
      codecOf(value),
      keyFilter(key),
      minBytes(key) + minBytes(value),
    ]),
  );
}

function buildChooser(union: UnionLayout, builder: Builder): kinds.Chooser {
  const direct = directChoice(union);
  if (!direct) return builder.overlapChooser(union);
  const { members } = union;
  const { classes, structs, tagged } = direct;
  const tags = members.map((member) =>
    member.kind === "struct" ? (tagged?.values[structs.indexOf(member)] ?? [0]) : [],
  );
  const chooseStruct = builder.kinds.structChooser(expectedMembers(union), tags, tagged?.name);
  if (structs.length === members.length) return chooseStruct;
  return builder.kinds.directChooser(
    members.flatMap((member, position) => (member.kind === "literal" ? [[member.value, position]] : [])),
    classes.map(([member, name]) => [name, members.indexOf(member)]),
    chooseStruct,
  );
}

export function buildCodec(layout: Layout, builder: Builder): DescribedCodec {
  const { kinds, codecOf } = builder;
  switch (layout.kind) {
    case "fixedInt":
      return kinds.fixedIntCodec(layout.bytes, layout.signed, layout.littleEndian);
    case "literal":
      return kinds.literalCodec(layout.value);
    case "pattern":
      return kinds.patternCodec(patternOf(layout), layout.text);
    case "option":
      if (layout.none === "nullish") return kinds.nullishCodec(codecOf(layout.inner));
      return kinds.optionCodec(codecOf(layout.inner), layout.none === "null" ? undefined : layout.none);
    case "seq": {
      const itemBytes = minBytes(layout.item);
      return itemBytes > 0 && layout.length === undefined
        ? kinds.seqCodec(codecOf(layout.item), itemBytes)
        : kinds.arrayCodec(codecOf(layout.item), itemBytes, layout.length);
    }
    case "set":
      return kinds.setCodec(codecOf(layout.item), minBytes(layout.item));
    case "typedArray":
      return kinds.typedArrayCodec(layout.array, codecOf(itemOf(layout)), minBytes(itemOf(layout)));
    case "map":
      return kinds.mapCodec(
        codecOf(layout.key),
        codecOf(layout.value),
        minBytes(layout.key) + minBytes(layout.value),
      );
    case "tuple":
      return kinds.tupleCodec(tupleParts(layout, builder), tupleShape(layout).min, layout.parameters);
    case "struct":
      return buildStruct(layout, builder);
    case "union": {
      const literals = literalsOf(layout);
      // JSON cannot write `undefined`, a bigint or `Infinity`, so those take the long way.
      if (
        literals?.every((value) => typeof value !== "bigint" && JSON.stringify(value) === literalText(value))
      ) {
        const texts = literals.map(literalText);
        const expected = alternatives(texts);
        return kinds.literalsCodec(literals, expected === texts.join(" | ") ? undefined : expected);
      }
      return kinds.unionCodec(
        layout.members.map((member) => codecOf(member)),
        buildChooser(layout, builder),
      );
    }
    case "custom":
      return kinds.customCodec(layout.name, codecOf(layout.inner), builder.conversion(layout.name));
    default:
      return kinds[`${layout.kind}Codec`];
  }
}
