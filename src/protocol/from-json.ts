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
import { at, blobFromJson, unknownProperty, unspell } from "./json-leaves.ts";
import { planOf } from "./json-unions.ts";

function asArray(json: unknown): unknown[] {
  return Array.isArray(json) ? json : badValue("an array", json);
}

/** The commonest leaves, which the codec would give back as they are. */
function needsNoCheck(layout: Layout, value: unknown): boolean {
  if (layout.kind === "literal") return layout.value === value;
  if (typeof value === "string") return layout.kind === "string" && !/\p{Surrogate}/u.test(value);
  return layout.kind === "f64"
    ? typeof value === "number"
    : layout.kind === "bool" && typeof value === "boolean";
}

class JsonReader {
  readonly #conversions: Conversions;
  readonly #maxDepth: number;
  readonly #recursive: Set<Layout>;
  readonly #leaves = new Map<Layout, Codec>();
  /** Each union's verdict on each object, without which nested unions would take exponential time. */
  readonly #verdicts = new Map<
    Layout,
    Map<unknown, { value: unknown } | { message: string; path: string }>
  >();
  readonly #sizes = new Map<Layout, number>();
  #depth = 0;
  #emptyLeft: number;

  constructor(root: Layout, conversions: Conversions, limits: CodecLimits) {
    this.#conversions = conversions;
    this.#maxDepth = limits.maxDepth ?? MAX_DEPTH;
    this.#emptyLeft = limits.maxEmptyElements ?? MAX_EMPTY_ELEMENTS;
    this.#recursive = recursionPoints(root);
  }

  read(layout: Layout, json: unknown): unknown {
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
        return new Set(this.#items(layout.item, json));
      case "typedArray": {
        const items = this.#items(itemOf(layout), json);
        return Object.assign(new (globalThis[layout.array] as TypedArrayClass)(items.length), items);
      }
      case "map": {
        const pair: Layout = { kind: "tuple", elements: [{ layout: layout.key }, { layout: layout.value }] };
        return new Map(this.#items(pair, json) as [unknown, unknown][]);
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
      default:
        return this.#checked(layout, unspell(layout, json));
    }
  }

  /** A leaf goes through its codec and back, so that it is checked and rounded as it would be in postcard. */
  #checked(layout: Layout, value: unknown): unknown {
    if (needsNoCheck(layout, value)) return value;
    if (!this.#leaves.has(layout)) this.#leaves.set(layout, closureCodec(layout));
    const { write, read } = this.#leaves.get(layout)!;
    const limits = { maxDepth: this.#maxDepth - this.#depth };
    return read(createReader(encode(write, value, limits) as Bytes, 0, limits));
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
    const takesNull = (part: Layout): boolean =>
      part.kind === "any" ||
      (part.kind === "option" && part.none !== "undefined") ||
      (part.kind === "literal" && part.value === null) ||
      (part.kind === "union" && part.members.some(takesNull));
    return json === undefined || (json === null && !takesNull(layout)) ? undefined : this.read(layout, json);
  }

  #tuple(layout: TupleLayout, json: unknown): unknown[] {
    const { min, max, tail } = tupleShape(layout);
    // A missing argument is reported by its name, unless it follows a rest element and so has no position.
    checkLength(json, layout.parameters && tail === 0 ? 0 : min, max);
    let pos = 0;
    const values = layout.elements.flatMap((element, i) =>
      at(elementStep(element, i), () => {
        if (element.mode === "rest")
          return this.read(element.layout, json.slice(pos, (pos = json.length - tail))) as unknown[];
        return [
          element.mode ? this.#optional(element.layout, json[pos++]) : this.read(element.layout, json[pos++]),
        ];
      }),
    );
    return values.slice(0, json.length);
  }

  #struct(layout: StructLayout, json: unknown): Properties {
    if (!isRecord(json)) badValue("an object", json);
    const object: Properties = {};
    for (const { name, optional, layout: part } of fieldsInKeyOrder(layout)) {
      const given = getOwn(json, name);
      const value = at(propertyStep(name), () =>
        optional ? this.#optional(part, given) : this.read(part, given),
      );
      if (!optional || value !== undefined) setOwn(object, name, value);
    }
    for (const key of Object.keys(json)) {
      if (layout.fields.some(({ name }) => name === key)) continue;
      const index = layout.indexes?.find((candidate) => takesKey(keyFilter(candidate.key), key));
      at(entryStep(key, 0), () => {
        if (!index) unknownProperty();
        this.#checked(index.key, keyFilter(index.key) === "number" ? Number(key) : key);
        setOwn(object, key, this.read(index.value, json[key]));
      });
    }
    return object;
  }

  #remembered(layout: UnionLayout, json: unknown): unknown {
    if (typeof json !== "object") return this.#union(layout, json);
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
): unknown {
  // Members of a union that overlap are still tried in turn, and a stack that nobody reads is most of a misfit's cost.
  const stackTraceLimit: unknown = Reflect.get(Error, "stackTraceLimit");
  Reflect.set(Error, "stackTraceLimit", 0);
  try {
    return new JsonReader(layout, conversions, limits).read(layout, json);
  } finally {
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  }
}
