/** The one rule by which a form's fields become a function's parameter, for a browser's own post and for `submit`. */
import { keyFilter } from "../../postcard/layout/kinds.ts";
import {
  fieldsInKeyOrder,
  type Layout,
  type StructLayout,
  type TupleLayout,
} from "../../postcard/layout/layout.ts";
import { setOwn, takesKey, type Properties } from "../../postcard/wire/collections.ts";
import { invalidFields, MAX_ISSUES, type Issue } from "../issues.ts";
import { decode, readField, type FieldOptions } from "./field.ts";
import type { Reading } from "./leaves.ts";
import { keepsPlace, rowsOf, type Row } from "./rows.ts";
import { isLeaf, isStruct, propertyNames, shapeOf, sharedPart, tagOf } from "./shapes.ts";
import { allEmpty, isEmpty, slotOf, type FormEntry, type Slot } from "./slots.ts";

type Path = Issue["path"];

/** The weighing and `known` are the server's additions to the rule. */
export interface ReadOptions extends FieldOptions {
  /** Hears each top-level name that the type does not have. */
  onIgnored?: ((name: string) => void) | undefined;
  /** As `weigh`, for the keys of a `Record`. */
  weighKeys?: (layout: StructLayout, keys: Iterable<string>) => void;
  /** The parameter's properties as the build of the posting page knew them. */
  known?: ReadonlySet<string> | undefined;
}

/** An issue's path may hold a name of the sender's choosing, which the answer should not repeat at any length. */
const MAX_KEY_CHARS = 100;

const UNKNOWN = "The form has no such field.";
const OLD_PAGE = "The form has changed since this page was loaded. Copy what you typed, and reload it.";

class FormReader {
  readonly issues: Issue[] = [];
  readonly #options: ReadOptions;

  constructor(options: ReadOptions) {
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
      return this.issues.length > before
        ? undefined
        : this.#settle(decode(first!, value, this.#options), path);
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

  #field(members: readonly Layout[], { values, parts }: Slot, path: Path): unknown {
    const [stray] = [...parts].find(([, entries]) => !allEmpty(entries)) ?? [];
    if (stray !== undefined) return this.#refuse([...path, stray.slice(0, MAX_KEY_CHARS)], UNKNOWN);
    return this.#settle(readField(members, values, this.#options), path);
  }

  #rows(slot: Slot, path: Path, keepsPlaces: boolean): Row[] {
    const rows = rowsOf(slot, keepsPlaces);
    if (Array.isArray(rows)) return rows;
    this.#refuse(path, rows.message);
    return [];
  }

  #list(item: Layout, slot: Slot, path: Path): unknown[] {
    return this.#rows(slot, path, keepsPlace(item)).map(({ entries, index }) =>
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

  #choose(members: readonly Layout[], slot: Slot, path: Path): StructLayout {
    const { name, values } = tagOf(members)!;
    const tags = values.flat().map((value): Layout => ({ kind: "literal", value }));
    const tag = this.#field(tags, slotOf(slot.parts.get(name) ?? []), [...path, name]);
    const position = values.findIndex((own) => own.some((value) => value === tag));
    // With no tag, the fields that all members have in common can still be checked.
    return position < 0 ? sharedPart(members) : (members[position] as StructLayout);
  }

  /** Reads an object type, or the member of a union of them that its tag chooses. */
  object(members: readonly Layout[], slot: Slot, path: Path): Properties {
    const chosen = members.length > 1 ? this.#choose(members, slot, path) : members.find(isStruct)!;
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
      // A browser fills in a hidden field of this name by itself.
      else if (key !== "_charset_") this.#options.onIgnored?.(key);
    }
    return object;
  }
}

/** The parameter that a form's fields stand for. It throws `invalid_argument`, with an issue for each field at fault. */
export function readFields(parameter: Layout, entries: Iterable<FormEntry>, options: ReadOptions): unknown {
  const reader = new FormReader(options);
  const value = reader.object(shapeOf(parameter).members, slotOf(entries), []);
  if (reader.issues.length > 0) throw invalidFields(reader.issues);
  return value;
}
