/** From layouts to Rust types, and the declarations that those need. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { itemOf } from "../../postcard/layout/kinds.ts";
import { reachable } from "../../postcard/layout/layout.ts";
import type {
  Layout,
  ScalarKind,
  StructLayout,
  TupleLayout,
  UnionLayout,
} from "../../postcard/layout/layout.ts";
import { typeText } from "../../postcard/layout/type-text.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import { givenName } from "./merge.ts";
import { declaredLayouts, holdsInline, isConstant, isOrdered, isUnitEnum, recordIndex } from "./shapes.ts";
import { codeSpan, indent, pascalCase, Scope, tupleOf } from "./syntax.ts";
import { aliasLines, variantNames } from "./variants.ts";

/** The scalars whose Rust type is not their own name. */
const SCALARS: Partial<Record<ScalarKind, string>> = {
  string: "String",
  url: "String",
  bytes: "Bytes",
  buffer: "Bytes",
  arrayBuffer: "Bytes",
  bigint: "BigInt",
  date: "Date",
  blob: "Blob",
  file: "File",
  any: "Value",
  never: "Never",
  void: "()",
};

export const SUPPORT_TYPES = ["BigInt", "Blob", "Bytes", "Date", "ErrorValue", "File", "Never", "Value"];

/** Names that generated code uses, or that a glob import of the crate should not take from the prelude. */
const RESERVED = new Set([
  ...SUPPORT_TYPES,
  ..."Error ErrorCode Response RpcError Transport T Self BTreeMap BTreeSet Serialize Deserialize".split(" "),
  ..."Box Option Result String Vec Some None Ok Err".split(" "),
]);

/** Where a type is used. */
export interface Place {
  /** The name for it, if it has none. */
  hint: string;
  /** The declaration that holds it with no collection in between. */
  owner?: Layout | undefined;
}

function inside({ hint, owner }: Place, part: string): Place {
  return { hint: hint + pascalCase(part), owner };
}

/** What Rust's type leaves unsaid, for a doc comment. */
export function ruleOf(layout: Layout): string[] {
  if (layout.kind === "option") return ruleOf(layout.inner);
  if (layout.kind === "url") return ["An absolute URL."];
  return layout.kind === "pattern" || layout.kind === "literal" ? [`${codeSpan(typeText(layout))}.`] : [];
}

function docs(sentences: readonly string[]): string[] {
  return sentences.length > 0 ? [`/// ${sentences.join(" ")}`] : [];
}

function block(head: string, lines: readonly string[], end = ""): string[] {
  return lines.length > 0 ? [`${head} {`, ...indent(lines), `}${end}`] : [`${head} {}${end}`];
}

export class RustTypes {
  readonly #declared: Set<Layout>;
  readonly #scope = new Scope("", RESERVED);
  readonly #names = new Map<Layout, string>();
  /** The declared layouts that something has referred to, in that order. */
  readonly #used = new Set<Layout>();

  /** `users` has each function's name, with the merged layouts that it takes and gives. */
  constructor(users: readonly (readonly [name: string, roots: Layout[]])[]) {
    this.#declared = declaredLayouts(users.flatMap(([, roots]) => roots));
    const byName = new Map<string, Map<Layout, string>>();
    for (const [user, roots] of users) {
      for (const layout of reachable(roots)) {
        const given = this.#declared.has(layout) ? givenName(layout) : undefined;
        if (given === undefined) continue;
        const name = /^[A-Z][A-Za-z\d]*$/.test(given) ? given : pascalCase(given, "Type");
        const sharers = getOrCreate(byName, name, () => new Map());
        if (!sharers.has(layout)) sharers.set(layout, user);
      }
    }
    // Types that share a name, as `Page<Note>` and `Page<User>` do, each take that of their first function too.
    for (const [name, sharers] of [...byName].sort(([, a], [, b]) => a.size - b.size)) {
      for (const [layout, user] of sharers)
        this.#claim(layout, sharers.size > 1 ? pascalCase(user, "Type") + name : name);
    }
  }

  isDeclared(layout: Layout): boolean {
    return this.#declared.has(layout);
  }

  /** Declares a struct that is in no layout: a long list of parameters. */
  declare(struct: StructLayout, hint: string): string {
    this.#declared.add(struct);
    return this.typeOf(struct, { hint });
  }

  typeOf(layout: Layout, place: Place): string {
    if (!this.#declared.has(layout)) return this.#spelledOut(layout, place);
    const name = this.#names.get(layout) ?? this.#claim(layout, place.hint);
    this.#used.add(layout);
    return place.owner && holdsInline(layout, place.owner) ? `Box<${name}>` : name;
  }

  /** Every type that `typeOf` has named, and those that they hold. */
  declarations(): string[] {
    const texts: string[] = [];
    for (const layout of this.#used) texts.push(this.#declaration(layout).join("\n"));
    return texts;
  }

  #claim(layout: Layout, wanted: string): string {
    // A tuple struct is a value too, and in a script without capitals would clash with a variable of its name.
    const isTuple = layout.kind !== "union" && (layout.kind !== "struct" || recordIndex(layout));
    const base = isTuple && !/^\p{Lu}/u.test(wanted) ? `Type${wanted}` : wanted;
    this.#names.set(layout, this.#scope.claim(RESERVED.has(base) ? `${base}Type` : base));
    return this.#names.get(layout)!;
  }

  #spelledOut(layout: Layout, place: Place): string {
    const item = (part: Layout): string => this.typeOf(part, { hint: `${place.hint}Item` });
    switch (layout.kind) {
      case "literal":
        return "()";
      case "pattern":
        return "String";
      case "option":
        return `Option<${this.typeOf(layout.inner, place)}>`;
      case "seq":
        if (layout.length === undefined) return `Vec<${item(layout.item)}>`;
        break;
      case "set":
        return `${isOrdered(layout.item) ? "BTreeSet" : "Vec"}<${item(layout.item)}>`;
      case "typedArray":
        return `Vec<${itemOf(layout).kind}>`;
      case "map":
        return this.#map(layout, place.hint);
      case "struct":
        return this.#map(recordIndex(layout)!, place.hint);
      case "tuple":
        return tupleOf(this.#elements(layout, place));
      case "custom":
        return this.typeOf(layout.inner, inside(place, "plain"));
      case "union":
      case "fixedInt":
        break;
      default:
        return SCALARS[layout.kind] ?? layout.kind;
    }
    throw new UserError(`the manifest is damaged: no build writes a layout like ${typeText(layout)}.`);
  }

  /** A list of pairs has the bytes of a map. */
  #map({ key, value }: { key: Layout; value: Layout }, hint: string): string {
    const pair = `${this.typeOf(key, { hint: `${hint}Key` })}, ${this.typeOf(value, { hint: `${hint}Value` })}`;
    return isOrdered(key) ? `BTreeMap<${pair}>` : `Vec<(${pair})>`;
  }

  #elements({ elements }: TupleLayout, place: Place): string[] {
    return elements.map(({ layout, mode }, i) => {
      const type = this.typeOf(layout, inside(place, String(i)));
      return mode === "optional" ? `Option<${type}>` : type;
    });
  }

  #fields(struct: StructLayout, place: Place, visibility: string): string[] {
    const scope = new Scope("_");
    const fields = struct.fields.filter(({ layout, optional }) => optional || !isConstant(layout));
    const names = scope.claimAll(
      fields.map(({ name }) => name),
      "field",
    );
    const lines = fields.flatMap(({ name, layout, optional }, i) => {
      const type = this.typeOf(layout, inside(place, name));
      const isPlain = names[i]!.replace(/^r#|_/g, "") === name.toLowerCase().replace(/(?<=.)_/g, "");
      const isDouble = optional && layout.kind === "option";
      return [
        ...docs([
          ...(isPlain ? [] : [`${codeSpan(JSON.stringify(name))} in TypeScript.`]),
          ...ruleOf(layout),
          ...(isDouble ? ["`None` leaves it out, and `Some(None)` is `null`."] : []),
        ]),
        `${visibility}${names[i]}: ${optional ? `Option<${type}>` : type},`,
      ];
    });
    const others = (struct.indexes ?? []).flatMap((index) => [
      `/// The other properties whose names are of the type ${codeSpan(typeText(index.key))}.`,
      `${visibility}${scope.claim("rest")}: ${this.#map(index, `${place.hint}Rest`)},`,
    ]);
    return [...lines, ...others];
  }

  #variants(union: UnionLayout, place: Place): string[] {
    return variantNames(union).flatMap(({ name }, i) => {
      const member = union.members[i]!;
      const here = { ...place, hint: place.hint + name };
      if (member.kind !== "struct" || recordIndex(member)) {
        const payload = isConstant(member) ? "" : `(${this.typeOf(member, here)})`;
        const given = member.kind === "literal" ? member.member : undefined;
        const notes = given === undefined || given === name ? [] : [`${codeSpan(given)} in TypeScript.`];
        return [...docs([...ruleOf(member), ...notes]), `${name}${payload},`];
      }
      const isEmpty =
        !member.indexes && member.fields.every(({ layout, optional }) => !optional && isConstant(layout));
      // A cycle through a struct is boxed at that struct's field, so it needs no box here.
      const lines = isEmpty
        ? [`${name},`]
        : member.name === undefined
          ? block(name, this.#fields(member, here, ""), ",")
          : [`${name}(${this.typeOf(member, { hint: here.hint })}),`];
      return [...docs(constantsOf(member)), ...lines];
    });
  }

  #declaration(layout: Layout): string[] {
    const name = this.#names.get(layout)!;
    const place = { hint: name, owner: layout };
    const given = givenName(layout);
    const notes = given === undefined || given === name ? [] : [`${codeSpan(given)} in TypeScript.`];
    const head = (traits: string, more: string[] = []): string[] => [
      ...docs([...notes, ...more]),
      `#[derive(Debug, Clone, ${traits}, Serialize, Deserialize)]`,
    ];
    if (layout.kind === "union") {
      const traits = isUnitEnum(layout) ? "Copy, PartialEq, Eq, PartialOrd, Ord, Hash" : "PartialEq";
      const aliases = aliasLines(layout);
      const byValue = [
        "",
        "/// The variants by their values.",
        "#[allow(non_upper_case_globals)]",
        ...block(`impl ${name}`, aliases),
      ];
      return [
        ...head(traits),
        ...block(`pub enum ${name}`, this.#variants(layout, place)),
        ...(aliases.length > 0 ? byValue : []),
      ];
    }
    const plain = layout.kind === "custom" && givenName(layout.inner) === undefined ? layout.inner : layout;
    if (plain.kind === "struct" && !recordIndex(plain)) {
      const hasDefault = plain.fields.every((field) => field.optional || field.layout.kind === "option");
      return [
        ...head(hasDefault ? "Default, PartialEq" : "PartialEq", constantsOf(plain)),
        ...block(`pub struct ${name}`, this.#fields(plain, place, "pub ")),
      ];
    }
    if (layout.kind !== "tuple")
      return [...head("PartialEq"), `pub struct ${name}(pub ${this.#spelledOut(layout, place)});`];
    const elements = this.#elements(layout, place).map((type) => `pub ${type}`);
    return elements.length <= 3
      ? [...head("PartialEq"), `pub struct ${name}(${elements.join(", ")});`]
      : [...head("PartialEq"), `pub struct ${name}(`, ...indent(elements.map((text) => `${text},`)), ");"];
  }
}

/** The fields that are left out because they are always the same. */
function constantsOf({ fields }: StructLayout): string[] {
  const spans = fields
    .filter(({ layout, optional }) => !optional && layout.kind === "literal")
    .map((field) => codeSpan(typeText({ kind: "struct", fields: [field] }).slice(2, -2)));
  return spans.length > 0 ? [`With ${spans.join(", ")}.`] : [];
}
