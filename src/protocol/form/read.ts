/** The one rule by which a form's fields become a function's parameter, for a browser's own post and for `submit`. */
import { classOf, keyFilter } from "../../postcard/layout/kinds.ts";
import { fieldsInKeyOrder } from "../../postcard/layout/layout.ts";
import type {
  Conversions,
  CustomLayout,
  Layout,
  StructLayout,
  TupleLayout,
} from "../../postcard/layout/layout.ts";
import { setOwn, takesKey, type Properties } from "../../postcard/wire/collections.ts";
import { invalidFields, MAX_ISSUES, type Issue } from "../issues.ts";
import { booleanOf, chooseAmong, readLeaf, spells, type Reading } from "./leaves.ts";
import { rowsOf, type Row } from "./rows.ts";
import { isLeaf, isStruct, propertyNames, shapeOf, sharedPart, tagOf } from "./shapes.ts";
import { allEmpty, isEmpty, slotOf, type FormEntry, type FormValue, type Slot } from "./slots.ts";

type Path = Issue["path"];

/** What the server adds to the rule. */
export interface ReadOptions {
  /** Hears of each value before it is made, with its text if it has any. It throws to stop the work. */
  weigh?: (layout: Layout, text?: string) => void;
  /** The same for the keys of a `Record`. */
  weighKeys?: (layout: StructLayout, keys: Iterable<string>) => void;
  /** The parameter's properties as the build of the posting page knew them. */
  known?: ReadonlySet<string> | undefined;
}

/** An issue's path may hold a name of the sender's choosing, which the answer should not repeat at any length. */
const MAX_KEY_CHARS = 100;

const REQUIRED = "This is required.";
const UNKNOWN = "The form has no such field.";
const OLD_PAGE = "The form has changed since this page was loaded. Copy what you typed, and reload it.";

const isText = (layout: Layout): boolean => layout.kind === "any" || classOf(layout) === "string";
const takesFalse = (layout: Layout): boolean =>
  layout.kind === "bool" || (layout.kind === "literal" && layout.value === false);

class FormReader {
  readonly issues: Issue[] = [];
  readonly #conversions: Conversions;
  readonly #options: ReadOptions;

  constructor(conversions: Conversions, options: ReadOptions) {
    this.#conversions = conversions;
    this.#options = options;
  }

  #refuse(path: Path, message: string): undefined {
    if (this.issues.push({ message, path }) === MAX_ISSUES) throw invalidFields(this.issues);
    return undefined;
  }

  #refuseKey(path: Path, key: string, entries: FormEntry[], message = UNKNOWN): void {
    if (!allEmpty(entries)) this.#refuse([...path, key.slice(0, MAX_KEY_CHARS)], message);
  }

  #read(layout: Layout, entries: readonly FormEntry[], path: Path, isOptional = false): unknown {
    const { none, members } = shapeOf(layout);
    this.#options.weigh?.(layout);
    if ((isOptional || none) && allEmpty(entries)) return isOptional ? undefined : none!.value;
    const [first] = members;
    if (members.every(isLeaf)) return this.#field(members, slotOf(entries), path);
    if (first!.kind === "custom") {
      const before = this.issues.length;
      const value = this.#read(first!.inner, entries, path);
      return this.issues.length > before ? undefined : this.#settle(this.#decode(first!, value), path);
    }
    const slot = slotOf(entries);
    if (first!.kind === "seq") return this.#list(first!.item, slot, path);
    if (first!.kind === "set") return new Set(this.#list(first!.item, slot, path));
    if (first!.kind === "tuple") return this.#tuple(first!, slot, path);
    if (!slot.values.every(isEmpty))
      return this.#refuse(path, "This has parts, and each needs a field of its own.");
    return this.object(members, slot, path);
  }

  #settle(reading: Reading, path: Path): unknown {
    return "value" in reading ? reading.value : this.#refuse(path, reading.message);
  }

  /** A value that one field holds. Empty namesakes, such as a hidden default, do not count. */
  #field(members: readonly Layout[], { values, parts }: Slot, path: Path): unknown {
    const [stray] = [...parts].find(([, entries]) => !allEmpty(entries)) ?? [];
    if (stray !== undefined) return this.#refuse([...path, stray.slice(0, MAX_KEY_CHARS)], UNKNOWN);
    let given = [...new Set(values.filter((value) => !isEmpty(value)))];
    // A checkbox may stand beside a hidden "false" of the same name.
    if (
      given.length > 1 &&
      members.some(takesFalse) &&
      given.every((value) => booleanOf(value) !== undefined)
    )
      given = [String(given.some(booleanOf))];
    if (given.length > 1) {
      if (members[0]?.kind === "any")
        return given.map((value) => this.#settle(this.#leaf(members, value), path));
      return this.#refuse(path, `This takes one value, but ${given.length} were sent.`);
    }
    if (given.length > 0) return this.#settle(this.#leaf(members, given[0]!), path);
    // A checkbox that is not ticked sends nothing at all. Any other field that is missing was not on the page.
    const reading = values.length > 0 || members.some(takesFalse) ? this.#leaf(members, "") : undefined;
    if (reading && "value" in reading) return reading.value;
    const isConsent = members.length === 1 && members[0]!.kind === "literal" && members[0]!.value === true;
    return this.#refuse(path, isConsent ? chooseAmong([true]) : REQUIRED);
  }

  /** Literals are tried first, and then text, since "007" would lose its zeros as a number. */
  #leaf(members: readonly Layout[], given: FormValue): Reading {
    const literals = members.flatMap((member) => (member.kind === "literal" ? [member.value] : []));
    const spelt = literals.filter((literal) => spells(given, literal));
    if (spelt.length > 0) return { value: spelt.includes(given as string) ? given : spelt[0] };
    let refusal: Reading | undefined;
    for (const member of members.toSorted((a, b) => Number(isText(b)) - Number(isText(a)))) {
      if (member.kind === "literal" || (given === "" && /^(file|blob)$/.test(member.kind))) continue;
      this.#options.weigh?.(member, typeof given === "string" ? given : undefined);
      let reading =
        member.kind === "custom" ? this.#leaf(shapeOf(member.inner).members, given) : readLeaf(member, given);
      if (member.kind === "custom" && "value" in reading) reading = this.#decode(member, reading.value);
      if ("value" in reading) return reading;
      refusal ??= reading;
    }
    return refusal ?? { message: literals.length > 0 ? chooseAmong(literals) : "Leave this empty." };
  }

  #decode({ name }: CustomLayout, plain: unknown): Reading {
    try {
      return { value: this.#conversions[name]!.decode(plain) };
    } catch (error) {
      return { message: `This is not valid: ${String((error as Error | undefined)?.message).slice(0, 200)}` };
    }
  }

  #rows(slot: Slot, path: Path, keepsPlaces: boolean): Row[] {
    const rows = rowsOf(slot, keepsPlaces);
    if (Array.isArray(rows)) return rows;
    this.#refuse(path, rows.message);
    return [];
  }

  #list(item: Layout, slot: Slot, path: Path): unknown[] {
    const { none, members } = shapeOf(item);
    return this.#rows(slot, path, none !== undefined || members.some(takesFalse)).map(({ entries, index }) =>
      this.#read(item, entries, index === undefined ? path : [...path, index]),
    );
  }

  #tuple({ elements }: TupleLayout, slot: Slot, path: Path): unknown[] {
    const rows = this.#rows(slot, path, true);
    if (rows.slice(elements.length).some(({ entries }) => !allEmpty(entries)))
      this.#refuse(path, `This takes at most ${elements.length} values.`);
    const values = elements.map(({ layout, mode }, i) =>
      this.#read(layout, rows[i]?.entries ?? [], [...path, i], mode === "optional"),
    );
    return values.slice(0, values.findLastIndex((value, i) => value !== undefined || !elements[i]!.mode) + 1);
  }

  /** Reads an object type, or the member of a union of them that its tag chooses. */
  object(members: readonly Layout[], slot: Slot, path: Path): Properties | undefined {
    let chosen = members.find(isStruct)!;
    if (members.length > 1) {
      const { name, values } = tagOf(members)!;
      const tags = values.flat().map((value): Layout => ({ kind: "literal", value }));
      const tag = this.#field(tags, slotOf(slot.parts.get(name) ?? []), [...path, name]);
      // With no tag, the fields that all members have in common can still be checked.
      chosen =
        (members[values.findIndex((own) => own.some((value) => value === tag))] as
          | StructLayout
          | undefined) ?? sharedPart(members);
    }
    const known = path.length === 0 ? this.#options.known : undefined;
    const object: Properties = {};
    for (const { name, layout, optional } of fieldsInKeyOrder(chosen)) {
      const entries = slot.parts.get(name);
      // To read a checkbox that the page never had as unticked would be to answer for the visitor.
      const isNew = known && !known.has(name) && !entries && !optional && !shapeOf(layout).none;
      const value = isNew
        ? this.#refuse([name], OLD_PAGE)
        : this.#read(layout, entries ?? [], [...path, name], optional);
      if (!optional || value !== undefined) setOwn(object, name, value);
    }
    // The page may hold the fields of every member, and show only some.
    const named = new Set(propertyNames(members));
    const indexes = chosen.indexes?.filter(({ value }) => value.kind !== "never") ?? [];
    if (indexes.length > 0) this.#options.weighKeys?.(chosen, slot.parts.keys());
    for (const [key, entries] of slot.parts) {
      if (named.has(key) || key.startsWith("$ACTION_")) continue;
      const index =
        key === "__proto__" ? undefined : indexes.find((one) => takesKey(keyFilter(one.key), key));
      if (index) {
        if (!allEmpty(entries))
          setOwn(object, key, this.#read(index.value, entries, [...path, key.slice(0, MAX_KEY_CHARS)]));
      } else if (path.length > 0) this.#refuseKey(path, key, entries);
      else if (known?.has(key)) this.#refuseKey(path, key, entries, OLD_PAGE);
    }
    return object;
  }
}

/** The parameter that a form's fields stand for. It throws `invalid_argument`, with an issue for each field at fault. */
export function readFields(
  parameter: Layout,
  entries: Iterable<FormEntry>,
  conversions: Conversions,
  options: ReadOptions = {},
): unknown {
  const reader = new FormReader(conversions, options);
  const value = reader.object(shapeOf(parameter).members, slotOf(entries), []);
  if (reader.issues.length > 0) throw invalidFields(reader.issues);
  return value;
}
