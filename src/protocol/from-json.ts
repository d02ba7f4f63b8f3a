/** Reads the JSON spelling of a value, with every check that the postcard codec makes. */
import { closureCodec, type Codec } from "../postcard/closures.ts";
import {
  checkLength,
  entryStep,
  getOwn,
  isRecord,
  setOwn,
  takesKey,
  type Properties,
  type TypedArrayClass,
} from "../postcard/collections.ts";
import { fromPlain } from "../postcard/custom.ts";
import {
  classOf,
  discriminant,
  expectedMembers,
  expectedTags,
  itemOf,
  keyFilter,
  tupleShape,
} from "../postcard/kinds.ts";
import { fieldsInKeyOrder, recursionPoints } from "../postcard/layout.ts";
import type { Conversions, Layout, StructLayout, TupleLayout, UnionLayout } from "../postcard/layout.ts";
import { MAX_DEPTH } from "../postcard/limits.ts";
import { badValue, Misfit, within } from "../postcard/misfit.ts";
import { tooDeep } from "../postcard/nesting.ts";
import { createReader } from "../postcard/reader.ts";
import { elementStep, propertyStep } from "../postcard/type-text.ts";
import { encode, type Bytes } from "../postcard/writer.ts";
import { fromBase64 } from "./base64.ts";

const ISO_DATE = /^([+-]\d{6}|\d{4})-\d\d-(\d\d)T\d\d:\d\d(:\d\d(\.\d{1,3}0*)?)?(Z|[+-]\d\d:\d\d)$/;
/** Reading decimal digits takes more than linear time. */
const MAX_BIGINT_DIGITS = 100_000;

function at<T>(step: string | number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw within(error, step);
  }
}

function readDate(json: unknown): Date {
  const match = typeof json === "string" ? ISO_DATE.exec(json) : null;
  // Engines read 30 February as a day in March.
  const dayExists = match && new Date(match[0].replace(/T.*/, "T00:00Z")).getUTCDate() === Number(match[2]);
  return dayExists ? new Date(match[0]) : badValue('a date such as "2026-01-05T09:30:00.000Z"', json);
}

function readBase64(json: unknown): Bytes {
  return (typeof json === "string" ? fromBase64(json) : undefined) ?? badValue("bytes as base64", json);
}

function readBlob(isFile: boolean, json: unknown): Blob {
  if (!isRecord(json)) badValue(`{ ${isFile ? "name, lastModified, " : ""}type, bytes }`, json);
  const text = (key: string): string =>
    at(`.${key}`, () => (typeof json[key] === "string" ? json[key] : badValue("string", json[key])));
  const parts = [at(".bytes", () => readBase64(json.bytes))];
  if (!isFile) return new Blob(parts, { type: text("type") });
  const lastModified = at(".lastModified", () => readDate(json.lastModified)).getTime();
  return new File(parts, text("name"), { type: text("type"), lastModified });
}

/** The value that a leaf's JSON stands for. It is checked afterwards. */
function unspell(layout: Layout, json: unknown): unknown {
  const type = layout.kind === "literal" ? typeof layout.value : classOf(layout);
  if (type === "undefined") return json ?? undefined;
  if (type === "number")
    return json === "NaN" || json === "Infinity" || json === "-Infinity" ? Number(json) : json;
  if (type === "Date") return readDate(json);
  if (type === "Uint8Array") return readBase64(json);
  if (type === "ArrayBuffer") return readBase64(json).buffer;
  if (type === "URL")
    return typeof json === "string" && URL.canParse(json) ? new URL(json) : badValue("an absolute URL", json);
  if (type !== "bigint") return json;
  const whole =
    typeof json === "string"
      ? json.length <= MAX_BIGINT_DIGITS && /^-?\d+$/.test(json)
      : Number.isSafeInteger(json);
  return whole ? BigInt(json as string) : badValue('an integer as a string, such as "12"', json);
}

function asArray(json: unknown): unknown[] {
  return Array.isArray(json) ? json : badValue("an array", json);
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
  #depth = 0;

  constructor(root: Layout, conversions: Conversions, maxDepth: number) {
    this.#conversions = conversions;
    this.#maxDepth = maxDepth;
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
        if (json === undefined && layout.none === "null") badValue("a value or null", json);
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
        return readBlob(layout.kind === "file", json);
      default:
        return this.#checked(layout, unspell(layout, json));
    }
  }

  #checked(layout: Layout, value: unknown): unknown {
    if (!this.#leaves.has(layout)) this.#leaves.set(layout, closureCodec(layout));
    const { write, read } = this.#leaves.get(layout)!;
    const limits = { maxDepth: this.#maxDepth - this.#depth };
    return read(createReader(encode(write, value, limits) as Bytes, 0, limits));
  }

  #items(item: Layout, json: unknown): unknown[] {
    return asArray(json).map((element, i) => at(i, () => this.read(item, element)));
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
    checkLength(json, layout.parameters ? 0 : min, max);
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
        if (!index) throw new Misfit("expected only the properties of the type, got this one too");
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

  /** A member that JSON holds natively comes first, so in `string | Date` a string stays a string. */
  #union(layout: UnionLayout, json: unknown): unknown {
    const native = (member: Layout): boolean =>
      member.kind === "literal" ? member.value === json : classOf(member) === typeof json;
    const structs = layout.members.filter((member) => member.kind === "struct");
    const tagged = isRecord(json) && structs.length > 1 ? discriminant(structs) : undefined;
    if (tagged) {
      const tag = getOwn(json as object, tagged.name);
      const member = structs.find((_, i) => tagged.values[i]!.some((own) => own === tag));
      if (member) return this.read(member, json);
    }
    let furthest: Misfit | undefined;
    for (const member of layout.members.toSorted((a, b) => Number(native(b)) - Number(native(a)))) {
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

export function fromJson(
  layout: Layout,
  json: unknown,
  conversions: Conversions,
  maxDepth = MAX_DEPTH,
): unknown {
  return new JsonReader(layout, conversions, maxDepth).read(layout, json);
}
