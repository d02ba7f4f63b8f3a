/** Names for the members of a union, which have none in TypeScript. */
import { classOf, discriminant } from "../../postcard/layout/kinds.ts";
import type { Layout, Literal, StructLayout, UnionLayout } from "../../postcard/layout/layout.ts";
import { givenName } from "./merge.ts";
import { recordIndex } from "./shapes.ts";
import { pascalCase, Scope } from "./syntax.ts";

/** The most tags or fields that are strung together into one name. */
const MAX_PARTS = 3;

const KIND_NAMES: Partial<Record<Layout["kind"], string>> = {
  f64: "Number",
  bigint: "BigInt",
  bytes: "Bytes",
  seq: "Array",
  any: "Unknown",
  pattern: "String",
};

function literalWords(value: Literal): string {
  if (typeof value !== "number" && typeof value !== "bigint") return String(value);
  return String(value).replaceAll("-", " minus ").replace(".", " point ");
}

/** `kind: "circle"` is "circle", `ok: false` is "not ok", and `version: 2` is "version 2". */
function tagWords(field: string, value: Literal): string {
  if (typeof value === "boolean") return value ? field : `not ${field}`;
  return typeof value === "string" ? pascalCase(value) : `${field} ${literalWords(value)}`;
}

function untaggedWords(struct: StructLayout): string {
  if (recordIndex(struct)) return "record";
  const tags = struct.fields.flatMap(({ name, layout, optional }) =>
    layout.kind === "literal" && !optional ? [{ name, value: layout.value }] : [],
  );
  const texts = tags.filter(({ value }) => typeof value === "string");
  const words = (texts.length > 0 ? texts : tags).map(({ name, value }) => tagWords(name, value));
  if (words.length > 0) return words.slice(0, MAX_PARTS).join(" ");
  const names = struct.fields.map(({ name }) => name);
  return names.length > MAX_PARTS ? "object" : names.join(" and ");
}

function memberWords(member: Layout): string {
  if (member.kind === "literal") return literalWords(member.value);
  if (member.kind === "typedArray") return classOf(member)!;
  if (member.kind === "struct") return member.name ?? untaggedWords(member);
  return givenName(member) ?? KIND_NAMES[member.kind] ?? member.kind;
}

/** One name for each member: its tag, or else its type's name, or else what it holds. */
function namesByValue({ members }: UnionLayout): string[] {
  const structs = members.filter((member) => member.kind === "struct");
  const withTextTags = structs.map((struct) => ({
    ...struct,
    fields: struct.fields.filter(
      ({ layout }) => layout.kind === "literal" && typeof layout.value === "string",
    ),
  }));
  const tagged = structs.length > 1 ? (discriminant(withTextTags) ?? discriminant(structs)) : undefined;
  const words = members.map((member) => {
    const tags = tagged?.values[structs.indexOf(member as StructLayout)];
    if (!tags) return memberWords(member);
    return tags
      .slice(0, MAX_PARTS)
      .map((value) => tagWords(tagged!.name, value))
      .join(" or ");
  });
  const scope = new Scope("");
  return members.map((member, i) => {
    const isShared = words.indexOf(words[i]!) !== words.lastIndexOf(words[i]!);
    const item = isShared && member.kind === "seq" ? `${memberWords(member.item)} ` : "";
    return scope.claim(pascalCase(item + words[i]!, "V"));
  });
}

export interface VariantName {
  name: string;
  /** For a member of a numeric enum, the name that its value gives it, such as `V0`. Code may use either. */
  alias?: string;
}

/**
 * A member of a numeric enum has its own name. In `enum Version { V1, V2 }`, though, `V1` is also the name that the
 * value 1 gives to the other member. Code that says `V1` must keep its meaning, so such an enum goes by its values alone.
 */
export function variantNames(union: UnionLayout): VariantName[] {
  const byValue = namesByValue(union);
  const own = union.members.map((member, i) =>
    member.kind === "literal" && member.member !== undefined ? pascalCase(member.member, "V") : byValue[i]!,
  );
  if (own.some((name, i) => name !== byValue[i] && byValue.includes(name)))
    return byValue.map((name) => ({ name }));
  const scope = new Scope("", byValue);
  return byValue.map((alias, i) =>
    own[i] === alias ? { name: alias } : { name: scope.claim(own[i]!), alias },
  );
}

/** The associated constants that stand for the aliases. They work in patterns too. */
export function aliasLines(union: UnionLayout): string[] {
  return variantNames(union).flatMap(({ name, alias }) =>
    alias ? [`pub const ${alias}: Self = Self::${name};`] : [],
  );
}
