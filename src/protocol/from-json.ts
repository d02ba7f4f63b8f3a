/** Reads the JSON spelling of a value, with every check that the postcard codec makes. */
import { closureCodec, type Codec } from "../postcard/codegen/closures.ts";
import {
  checkLength,
  entryStep,
  getOwn,
  isRecord,
  setOwn,
  takesKey,
  type Properties,
  type TypedArrayClass,
} from "../postcard/wire/collections.ts";
import { fromPlain } from "../postcard/codegen/custom.ts";
import { expectedMembers, expectedTags, itemOf, keyFilter, tupleShape } from "../postcard/layout/kinds.ts";
import { fieldsInKeyOrder, minBytes, recursionPoints } from "../postcard/layout/layout.ts";
import type {
  Conversions,
  Field,
  Layout,
  Literal,
  StructLayout,
  TupleLayout,
  UnionLayout,
} from "../postcard/layout/layout.ts";
import { MAX_DEPTH, MAX_EMPTY_ELEMENTS, type CodecLimits } from "../postcard/wire/limits.ts";
import { badValue, Misfit, within } from "../postcard/wire/misfit.ts";
import { tooDeep } from "../postcard/wire/nesting.ts";
import { createReader } from "../postcard/wire/reader.ts";
import { elementStep, propertyStep } from "../postcard/layout/type-text.ts";
import { encode, type Bytes } from "../postcard/wire/writer.ts";
import { Budget } from "./budget/budget.ts";
import { chargeIndex, FEW_KEYS, KeyTable } from "./budget/keys.ts";
import { chargePostcard } from "./budget/weigh-postcard.ts";
import { ITEM, ENTRY, namePatternWeight, ownWeight, PROPERTY } from "./budget/weights.ts";
import { at, blobFromJson, isPlainJson, needsNoCheck, unknownProperty, unspell } from "./json-leaves.ts";
import { planOf } from "./json-unions.ts";

/** What the steps that only JSON has weigh: a leaf's check by its codec, a union's verdict, and a failed attempt. */
const CHECK = 128;
const VERDICT = 96;
const FAILED_ATTEMPT = 1024;

function asArray(json: unknown): unknown[] {
  return Array.isArray(json) ? json : badValue("an array", json);
}

function takesNull(layout: Layout): boolean {
  return (
    layout.kind === "any" ||
    (layout.kind === "option" && layout.none !== "undefined") ||
    (layout.kind === "literal" && layout.value === null) ||
    (layout.kind === "union" && layout.members.some(takesNull))
  );
}

class JsonReader {
  readonly #conversions: Conversions;
  readonly #budget: Budget;
  readonly #maxDepth: number;
  readonly #recursive: Set<Layout>;
  readonly #leaves = new Map<Layout, Codec>();
  /** Each union's verdict on each object, without which nested unions would take exponential time. */
  readonly #verdicts = new Map<
    Layout,
    Map<unknown, { value: unknown } | { message: string; path: string }>
  >();
  readonly #sizes = new Map<Layout, number>();
  readonly #fields = new Map<Layout, Map<string, Field>>();
  #depth = 0;
  #emptyLeft: number;

  constructor(root: Layout, conversions: Conversions, limits: CodecLimits, budget: Budget) {
    this.#budget = budget;
    this.#conversions = conversions;
    this.#maxDepth = limits.maxDepth ?? MAX_DEPTH;
    this.#emptyLeft = limits.maxEmptyElements ?? MAX_EMPTY_ELEMENTS;
    this.#recursive = recursionPoints(root);
  }

  read(layout: Layout, json: unknown): unknown {
    // A string is the one that the parser made, and `unspell` charges for what is read from one.
    const isKept = typeof json === "string" || layout.kind === "f64";
    this.#budget.charge(ITEM + (isKept && layout.kind !== "custom" ? 0 : ownWeight(layout)));
    if (!this.#recursive.has(layout)) return this.#read(layout, json);
    if (this.#depth >= this.#maxDepth) tooDeep([], this.#maxDepth);
    this.#depth++;
    try {
      return this.#read(layout, json);
    } finally {
      this.#depth--;
    }
  }

  #read(layout: Layout, json: unknown): unknown {
    switch (layout.kind) {
      case "option":
        // An absent property is not `null`.
        if (json === undefined && layout.none === "null") return this.read(layout.inner, json);
        return json != null ? this.read(layout.inner, json) : layout.none === "undefined" ? undefined : null;
      case "seq":
        return this.#items(layout.item, json);
      case "set":
        return new Set(this.#entries(this.#items(layout.item, json), (item) => item));
      case "typedArray": {
        const items = this.#items(itemOf(layout), json);
        const array = new (globalThis[layout.array] as TypedArrayClass)(items.length);
        for (let i = 0; i < items.length; i++) array[i] = items[i] as never;
        return array;
      }
      case "map": {
        const pair: Layout = { kind: "tuple", elements: [{ layout: layout.key }, { layout: layout.value }] };
        return new Map(this.#entries(this.#items(pair, json) as [unknown, unknown][], ([key]) => key));
      }
      case "tuple":
        return this.#tuple(layout, json);
      case "struct":
        return this.#struct(layout, json);
      case "union":
        return this.#remembered(layout, json);
      case "custom":
        return fromPlain(this.#conversions[layout.name]!, layout.name, this.read(layout.inner, json));
      case "blob":
      case "file":
        return blobFromJson(layout.kind === "file", json);
      case "any":
        return isPlainJson(json, this.#maxDepth - this.#depth) ? json : this.#checked(layout, json);
      default:
        return this.#checked(layout, unspell(layout, json, this.#budget));
    }
  }

  /** A leaf goes through its codec and back, so that it is checked and rounded as it would be in postcard. */
  #checked(layout: Layout, value: unknown): unknown {
    if (needsNoCheck(layout, value)) return value;
    if (!this.#leaves.has(layout)) this.#leaves.set(layout, closureCodec(layout));
    const { write, read } = this.#leaves.get(layout)!;
    const limits = { maxDepth: this.#maxDepth - this.#depth };
    this.#budget.charge(CHECK);
    const reader = createReader(encode(write, value, limits) as Bytes, 0, limits);
    chargePostcard(this.#budget, layout, reader);
    return read(reader);
  }

  /** Charges for putting these in a `Set` or a `Map`. */
  #entries<Entry>(entries: Entry[], keyOf: (entry: Entry) => unknown): Entry[] {
    this.#budget.charge(ENTRY * entries.length);
    if (entries.length > FEW_KEYS) {
      const table = new KeyTable(this.#budget);
      for (const entry of entries) table.add(keyOf(entry));
    }
    return entries;
  }

  #items(item: Layout, json: unknown): unknown[] {
    const items = asArray(json).map((element, i) => at(i, () => this.read(item, element)));
    if (minBytes(item, this.#sizes) > 0) return items;
    if (items.length > this.#emptyLeft)
      throw new Misfit(
        `expected at most ${this.#emptyLeft} zero-byte elements (maxEmptyElements), got ${items.length}`,
      );
    this.#emptyLeft -= items.length;
    return items;
  }

  /** JSON has no `undefined`, so in an optional place `null` stands for it unless the type has a `null`. */
  #optional(layout: Layout, json: unknown): unknown {
    return json === undefined || (json === null && !takesNull(layout)) ? undefined : this.read(layout, json);
  }

  #tuple(layout: TupleLayout, json: unknown): unknown[] {
    const { min, max, tail } = tupleShape(layout);
    // A missing argument is reported by its name, unless it follows a rest element and so has no position.
    checkLength(json, layout.parameters && tail === 0 ? 0 : min, max);
    let pos = 0;
    const values: unknown[] = [];
    for (const [i, element] of layout.elements.entries()) {
      const { mode, layout: part } = element;
      try {
        if (mode === "rest") {
          const rest = this.read(part, json.slice(pos, (pos = json.length - tail))) as unknown[];
          for (const item of rest) values.push(item);
        } else values.push(mode ? this.#optional(part, json[pos++]) : this.read(part, json[pos++]));
      } catch (error) {
        throw within(error, elementStep(element, i));
      }
    }
    return values.slice(0, json.length);
  }

  #struct(layout: StructLayout, json: unknown): Properties {
    if (!isRecord(json)) badValue("an object", json);
    if (!this.#fields.has(layout))
      this.#fields.set(layout, new Map(fieldsInKeyOrder(layout).map((field) => [field.name, field])));
    const fields = this.#fields.get(layout)!;
    const object: Properties = {};
    for (const { name, optional, layout: part } of fields.values()) {
      const given = getOwn(json, name);
      try {
        const value = optional ? this.#optional(part, given) : this.read(part, given);
        if (!optional || value !== undefined) setOwn(object, name, value);
      } catch (error) {
        throw within(error, propertyStep(name));
      }
    }
    // Each member of a union that is tried lists the keys again.
    const keys = Object.keys(json);
    if (keys.length > fields.size) this.#budget.charge(PROPERTY * (keys.length - fields.size));
    let room = 0;
    for (const key of keys) {
      if (fields.has(key)) continue;
      this.#budget.charge(namePatternWeight(layout, key.length));
      const index = layout.indexes?.find((candidate) => takesKey(keyFilter(candidate.key), key));
      try {
        if (!index) unknownProperty();
        this.#checked(index.key, keyFilter(index.key) === "number" ? Number(key) : key);
        room = chargeIndex(this.#budget, room, Number(key));
        setOwn(object, key, this.read(index.value, json[key]));
      } catch (error) {
        throw within(error, entryStep(key, 0));
      }
    }
    return object;
  }

  #remembered(layout: UnionLayout, json: unknown): unknown {
    if (typeof json !== "object") return this.#union(layout, json);
    this.#budget.charge(VERDICT);
    if (!this.#verdicts.has(layout)) this.#verdicts.set(layout, new Map());
    const verdicts = this.#verdicts.get(layout)!;
    if (!verdicts.has(json)) {
      try {
        verdicts.set(json, { value: this.#union(layout, json) });
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        verdicts.set(json, { message: error.message, path: error.path });
      }
    }
    const verdict = verdicts.get(json)!;
    if ("value" in verdict) return verdict.value;
    throw within(new Misfit(verdict.message), verdict.path);
  }

  #union(layout: UnionLayout, json: unknown): unknown {
    const plan = planOf(layout);
    if (plan.literals.has(json as Literal)) return json;
    const { structs } = plan;
    const tagged = isRecord(json) ? plan.tagged : undefined;
    if (tagged) {
      const tag = getOwn(json as object, tagged.name);
      const member = structs.find((_, i) => tagged.values[i]!.some((own) => own === tag));
      if (member) return this.read(member, json);
    }
    let furthest: Misfit | undefined;
    for (const member of plan.candidates(json)) {
      try {
        return this.read(member, json);
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        this.#budget.charge(FAILED_ATTEMPT);
        if (error.path.length > (furthest?.path.length ?? 0)) furthest = error;
      }
    }
    if (tagged)
      at(propertyStep(tagged.name), () =>
        badValue(expectedTags(tagged.values), getOwn(json as object, tagged.name)),
      );
    if (furthest) throw furthest;
    return badValue(expectedMembers(layout), json);
  }
}

/** The value that parsed JSON stands for. It throws a `Misfit` with the path of what does not fit. */
export function fromJson(
  layout: Layout,
  json: unknown,
  conversions: Conversions,
  limits: CodecLimits = {},
  budget: Budget = new Budget(Infinity),
): unknown {
  // Members of a union that overlap are still tried in turn, and a stack that nobody reads is most of a misfit's cost.
  const stackTraceLimit: unknown = Reflect.get(Error, "stackTraceLimit");
  Reflect.set(Error, "stackTraceLimit", 0);
  try {
    return new JsonReader(layout, conversions, limits, budget).read(layout, json);
  } finally {
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  }
}
