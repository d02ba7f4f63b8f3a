/**
 * Weighs a postcard message by stepping through its bytes, without building its value. The codecs know nothing of
 * the budget, so a browser loads none of this, and an app that an earlier version built is protected as well.
 */
import { itemOf } from "../../postcard/layout/kinds.ts";
import { minBytes, recursionPoints, type Layout, type StructLayout } from "../../postcard/layout/layout.ts";
import { Misfit } from "../../postcard/wire/misfit.ts";
import { createReader, readFlag, type Reader } from "../../postcard/wire/reader.ts";
import type { Budget } from "./budget.ts";
import { hashed, properties } from "./keyed-steps.ts";
import { Shapes } from "./keys.ts";
import { ANY, ANY_MEMBERS } from "../any-members.ts";
import { leafStep, list, nested, oneOf, optional, together, weigh } from "./steps.ts";
import type { Scale, ScaleOf, Step } from "./steps.ts";
import * as weights from "./weights.ts";

function struct(layout: StructLayout, scaleOf: ScaleOf): Scale {
  const fields = layout.fields.map((field) => ({ ...scaleOf(field.layout), optional: field.optional }));
  const indexes = (layout.indexes ?? []).map((index) => ({
    weight: 0,
    step: properties(layout, index, scaleOf),
  }));
  if (!weights.hasManyShapes(layout)) {
    const added = ({ weight, step }: Scale): Scale =>
      optional({ weight: weight + weights.ADDED_FIELD, step });
    return together([...fields.map((field) => (field.optional ? added(field) : field)), ...indexes]);
  }
  const step: Step = (reader, walk) => {
    const shapes = (walk.shapes ??= new Shapes(walk.budget));
    for (let i = 0, shape = shapes.empty; i < fields.length; i++) {
      const field = fields[i]!;
      if (field.optional && !readFlag(reader)) continue;
      if (field.optional) walk.budget.charge(weights.ADDED_FIELD);
      shape = shapes.withField(shape, i);
      weigh(field, reader, walk);
    }
  };
  return together([{ weight: 0, step }, ...indexes]);
}

/** The scale of what is inside a value. */
function contents(layout: Layout, scaleOf: ScaleOf): Scale | Step {
  switch (layout.kind) {
    case "option":
      return optional(scaleOf(layout.inner));
    case "custom":
      return scaleOf(layout.inner);
    case "union":
      return oneOf(layout.members.map(scaleOf));
    case "struct":
      return struct(layout, scaleOf);
    case "tuple":
      return together(
        layout.elements.map(({ layout: part, mode }) => {
          const scale = scaleOf(part);
          if (mode !== "rest" || part.kind !== "seq") return mode ? optional(scale) : scale;
          // The elements are read into an array of their own, and then copied.
          const item = scaleOf(part.item);
          const copied = { weight: item.weight + 2 * weights.ITEM, step: item.step };
          return { weight: weights.GROWN_ARRAY, step: list(copied, minBytes(part.item), part.length) };
        }),
      );
    case "seq": {
      const { weight, step } = scaleOf(layout.item);
      return list({ weight: weight + weights.ITEM, step }, minBytes(layout.item), layout.length);
    }
    case "typedArray": {
      const item = itemOf(layout);
      return list({ weight: weights.elementWeight(item), step: leafStep(item) }, minBytes(item));
    }
    case "set":
      return hashed(layout.item, { kind: "void" }, scaleOf);
    case "map":
      return hashed(layout.key, layout.value, scaleOf);
    default:
      return leafStep(layout);
  }
}

function scaleFor(root: Layout): Scale {
  const points = recursionPoints(root);
  const known = new Map<Layout, Scale>();
  const build = (layout: Layout): Scale => {
    const inside = contents(layout, scaleOf);
    const { weight, step } = typeof inside === "function" ? { weight: 0, step: inside } : inside;
    return { weight: weight + weights.ownWeight(layout), step };
  };
  const scaleOf: ScaleOf = (layout) => {
    if (known.has(layout)) return known.get(layout)!;
    if (layout.kind === "any") {
      if (layout !== ANY) return scaleOf(ANY);
      const members: Scale[] = [];
      known.set(ANY, { weight: weights.ownWeight(ANY), step: oneOf(members) });
      for (const member of ANY_MEMBERS) {
        const { weight, step } = build(member);
        const isContainer = /^(seq|struct|map|set|custom)$/.test(member.kind);
        members.push({
          weight: member.kind === "seq" ? weights.GROWN_ARRAY : weight,
          step: isContainer ? nested(step) : step,
        });
      }
    } else if (points.has(layout)) {
      known.set(layout, { weight: 0, step: nested((reader, walk) => weigh(inner, reader, walk)) });
      const inner = build(layout);
    } else known.set(layout, build(layout));
    return known.get(layout)!;
  };
  return scaleOf(root);
}

const scales = /* @__PURE__ */ new WeakMap<Layout, Scale>();

/**
 * Charges for the value that `reader` is about to read, and leaves the reader as it is. Malformed bytes are charged
 * up to the fault. The codec stops there too, and it is left to say what is wrong, since it knows the path.
 */
export function chargePostcard(budget: Budget, layout: Layout, reader: Reader): void {
  let scale = scales.get(layout);
  if (!scale) scales.set(layout, (scale = scaleFor(layout)));
  const ahead = createReader(reader.bytes, reader.pos);
  ahead.depthLeft = reader.depthLeft;
  ahead.emptyLeft = reader.emptyLeft;
  try {
    weigh(scale, ahead, { budget, shapes: undefined });
  } catch (error) {
    // A codec may count the levels of a cycle at other types than these, and so read on where this has stopped.
    if (!(error instanceof Misfit) || ahead.depthLeft < 0) throw error;
  }
}
