/** Walks a value by its layout, and copies what the layout names. It checks what a codec would, and is much slower. */
import { closureCodec, type Codec } from "../../postcard/codegen/closures.ts";
import { toPlain } from "../../postcard/codegen/custom.ts";
import { chooserFor, fieldValue, isOfClass } from "../../postcard/codegen/union-choice.ts";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { classOf, isNone, keyFilter, tupleShape } from "../../postcard/layout/kinds.ts";
import { fieldsInKeyOrder, recursionPoints } from "../../postcard/layout/layout.ts";
import type { Conversions, CustomLayout, Layout } from "../../postcard/layout/layout.ts";
import type { StructLayout, TupleLayout, UnionLayout } from "../../postcard/layout/layout.ts";
import { elementStep, propertyStep, typeText } from "../../postcard/layout/type-text.ts";
import { checkLength, entryStep, isRecord, setOwn, takesKey } from "../../postcard/wire/collections.ts";
import type { Properties } from "../../postcard/wire/collections.ts";
import { MAX_DEPTH } from "../../postcard/wire/limits.ts";
import { badValue, Misfit } from "../../postcard/wire/misfit.ts";
import { tooDeep } from "../../postcard/wire/nesting.ts";
import { encode } from "../../postcard/wire/writer.ts";
import { needsNoCheck } from "../../protocol/json-leaves.ts";

export interface Conforming {
  conversions: Conversions;
  maxDepth: number | undefined;
  /** What stands in the copy for a value of a registered class, whose plain form has been copied. */
  custom(layout: CustomLayout, plain: unknown): unknown;
  /** What stands in the copy for a value with no parts. Default: the value. */
  leaf?(layout: Layout, value: unknown): unknown;
  /** Hears the path of each property that is left out. */
  onDropped?(path: string): void;
}

const leafCodecs = /* @__PURE__ */ new WeakMap<Layout, Codec>();
const points = /* @__PURE__ */ new WeakMap<Layout, Set<Layout>>();

export function leafCodec(layout: Layout): Codec {
  return getOrCreate(leafCodecs, layout, () => closureCodec(layout));
}

function checkClass(layout: Layout, value: unknown): void {
  if (!isOfClass(classOf(layout)!, value)) badValue(typeText(layout), value);
}

function checkLeaf(layout: Layout, value: unknown): void {
  // Encoding a file would read all of it.
  if (layout.kind === "blob" || layout.kind === "file") checkClass(layout, value);
  else if (
    typeof value === "object" ||
    /^(date|url|bigint)$/.test(layout.kind) ||
    !needsNoCheck(layout, value)
  )
    void encode(leafCodec(layout).write, value);
}

class Walk {
  /** The steps to the value in hand. After a failure, they lead to what did not fit. */
  readonly steps: string[] = [];
  readonly #how: Conforming;
  readonly #recursive: Set<Layout>;
  readonly #open: unknown[] = [];
  readonly #choosers = new Map<Layout, (value: unknown) => number>();

  constructor(root: Layout, how: Conforming) {
    this.#how = how;
    this.#recursive = getOrCreate(points, root, () => recursionPoints(root));
  }

  copy(layout: Layout, value: unknown, step = ""): unknown {
    const { maxDepth = MAX_DEPTH } = this.#how;
    const isLevel = this.#recursive.has(layout);
    this.steps.push(step);
    if (isLevel && this.#open.push(value) > maxDepth) tooDeep(this.#open, maxDepth);
    const copy = this.#copy(layout, value);
    if (isLevel) this.#open.pop();
    this.steps.pop();
    return copy;
  }

  #copy(layout: Layout, value: unknown): unknown {
    switch (layout.kind) {
      case "any":
        return value;
      case "void":
        return undefined;
      case "option":
        return isNone(layout, value) ? value : this.copy(layout.inner, value);
      case "seq":
      case "set": {
        checkClass(layout, value);
        const items = Array.from(value as unknown[], (item, i) => this.copy(layout.item, item, `[${i}]`));
        return layout.kind === "set" ? new Set(items) : items;
      }
      case "map":
        checkClass(layout, value);
        return new Map(
          Array.from(value as Map<unknown, unknown>, ([key, item], i) => [
            this.copy(layout.key, key, entryStep(key, i)),
            this.copy(layout.value, item, entryStep(key, i)),
          ]),
        );
      case "tuple":
        return this.#tuple(layout, value);
      case "struct":
        return this.#struct(layout, value);
      case "union":
        return this.copy(this.#member(layout, value), value);
      case "custom": {
        const plain = toPlain(this.#how.conversions[layout.name]!, layout.name, value);
        return this.#how.custom(layout, this.copy(layout.inner, plain));
      }
      default:
        checkLeaf(layout, value);
        if (layout.kind === "f32") return Math.fround(value as number);
        return this.#how.leaf ? this.#how.leaf(layout, value) : value;
    }
  }

  #tuple(layout: TupleLayout, value: unknown): unknown[] {
    const { min, max, tail } = tupleShape(layout);
    checkLength(value, layout.parameters ? 0 : min, max);
    let pos = 0;
    const items = layout.elements.flatMap((element, i) => {
      const isRest = element.mode === "rest";
      const item = isRest ? value.slice(pos, (pos = value.length - tail)) : value[pos++];
      if (element.mode === "optional" && item === undefined) return [undefined];
      const copy = this.copy(element.layout, item, elementStep(element, i));
      return isRest ? copy : [copy];
    });
    return items.slice(0, value.length);
  }

  #struct(layout: StructLayout, value: unknown): Properties {
    // Where every field may be missing, an array or a promise would pass for an empty object.
    const isObject =
      typeof value === "object" && value && !Array.isArray(value) && !(value instanceof Promise);
    if (!isObject || (layout.indexes && !isRecord(value))) badValue("an object", value);
    const copy: Properties = {};
    for (const { name, optional, layout: part } of fieldsInKeyOrder(layout)) {
      const item = fieldValue(value, name);
      if (optional && item === undefined) continue;
      const copied = this.copy(part, item, propertyStep(name));
      if (item !== undefined || Object.hasOwn(value, name)) setOwn(copy, name, copied);
    }
    if (!layout.indexes && !this.#how.onDropped) return copy;
    for (const [key, item] of Object.entries(value)) {
      if (layout.fields.some(({ name }) => name === key)) continue;
      const index = layout.indexes?.find((other) => takesKey(keyFilter(other.key), key));
      if (index) {
        this.copy(index.key, keyFilter(index.key) === "number" ? Number(key) : key, entryStep(key, 0));
        setOwn(copy, key, this.copy(index.value, item, entryStep(key, 0)));
      } else if (item !== undefined && typeof item !== "function")
        this.#how.onDropped?.(this.steps.join("") + propertyStep(key));
    }
    return copy;
  }

  #member(union: UnionLayout, value: unknown): Layout {
    const choose = getOrCreate(this.#choosers, union, () => chooserFor(union, this.#how.conversions));
    return union.members[choose(value)]!;
  }
}

/** It throws a `Misfit` with the path of what does not fit. Nothing inside `unknown` is checked or copied. */
export function conform(layout: Layout, value: unknown, how: Conforming): unknown {
  const walk = new Walk(layout, how);
  try {
    return walk.copy(layout, value);
  } catch (error) {
    if (error instanceof Misfit) error.path = walk.steps.join("") + error.path;
    throw error;
  }
}
