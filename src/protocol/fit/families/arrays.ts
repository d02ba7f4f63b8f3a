/** Arrays and tuples, whose elements are matched by position. */
import { getOrCreate } from "../../../postcard/layout/get-or-create.ts";
import type { Layout, SeqLayout, TupleLayout } from "../../../postcard/layout/layout.ts";
import { writeByte, writeVarint } from "../../../postcard/wire/writer.ts";
import { NONE, NOT_IN_TYPE, refuse, SOME, type Family, type Value } from "../family.ts";
import { orAbsent, STEP } from "../members.ts";
import { readEach } from "./containers.ts";
import { isAbsent } from "./named-parts.ts";

type ArrayLayout = SeqLayout | TupleLayout;

/** `[a, b?, ...c[]]` has a head of two and a rest. A plain array is only a rest. */
interface Shape {
  head: Layout[];
  rest: SeqLayout | undefined;
  tail: Layout[];
  min: number;
  max: number;
}

const shapes = /* @__PURE__ */ new WeakMap<Layout, Shape>();

function shapeOf(layout: ArrayLayout): Shape {
  return getOrCreate(shapes, layout, () => {
    if (layout.kind === "seq")
      return { head: [], rest: layout, tail: [], min: layout.length ?? 0, max: layout.length ?? Infinity };
    const shape: Shape = { head: [], rest: undefined, tail: [], min: 0, max: 0 };
    for (const { layout: part, mode } of layout.elements) {
      if (mode === "rest" && part.kind === "seq") shape.rest = part;
      else (shape.rest ? shape.tail : shape.head).push(mode ? orAbsent(part) : part);
      if (!mode) shape.min = shape.head.length + shape.tail.length;
    }
    shape.max = shape.rest ? Infinity : shape.head.length;
    return shape;
  });
}

/** The layout at `position` in a value that has `length` elements. */
function layoutAt({ head, rest, tail }: Shape, position: number, length: number): Layout {
  return head[position] ?? tail[position - (length - tail.length)] ?? rest!.item;
}

export const arrays: Family<ArrayLayout, Value[]> = {
  judge(from, to, judging) {
    const [sent, taken] = [shapeOf(from), shapeOf(to)];
    const [min, max] = [Math.max(sent.min, taken.min), Math.min(sent.max, taken.max)];
    if (min > max) return judging.differ(NONE);
    if (min > sent.min || max < sent.max) judging.differ(SOME);
    const fixed = sent.head.length + sent.tail.length + taken.head.length + taken.tail.length;
    // At this length the two rests overlap, so longer values bring no new pair of layouts.
    const longest = Math.min(max, fixed + 1);
    const hasTail = sent.tail.length + taken.tail.length > 0;
    for (let length = hasTail ? Math.min(min, longest) : longest; length <= longest; length++) {
      for (let i = 0; i < length; i++) {
        const step = from.kind === "seq" && to.kind === "seq" ? "[]" : `[${i}]`;
        judging.part(step, layoutAt(sent, i, length), layoutAt(taken, i, length));
      }
    }
  },
  read(layout, reading) {
    const { head, rest, tail, min } = shapeOf(layout);
    const first = head.map((part) => reading.part(part));
    const middle = rest ? readEach(reading, () => reading.part(rest.item), rest.length) : [];
    const items = first.concat(
      middle,
      tail.map((part) => reading.part(part)),
    );
    if (middle.length === 0) while (items.length > min && isAbsent(items.at(-1)!)) items.pop();
    return items;
  },
  write(items, _, to, writing) {
    const shape = shapeOf(to);
    const { head, rest, tail, min, max } = shape;
    if (items.length < min || items.length > max) refuse(NOT_IN_TYPE);
    writing.charge(STEP * head.length);
    const write = (i: number): void => writing.part(i, items[i]!, layoutAt(shape, i, items.length));
    for (let i = 0; i < head.length; i++) {
      if (i < items.length) write(i);
      else writeByte(writing.writer, 0);
    }
    if (rest && rest.length === undefined)
      writeVarint(writing.writer, Math.max(0, items.length - head.length - tail.length));
    for (let i = head.length; i < items.length; i++) write(i);
  },
};
