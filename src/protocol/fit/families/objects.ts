/** Objects, whose properties are matched by name, whether a field or an index signature holds them. */
import { getOrCreate } from "../../../postcard/layout/get-or-create.ts";
import { classOf } from "../../../postcard/layout/kinds.ts";
import type { Index, Layout, StructLayout } from "../../../postcard/layout/layout.ts";
import { propertyStep } from "../../../postcard/layout/type-text.ts";
import { entryStep } from "../../../postcard/wire/collections.ts";
import { writeVarint } from "../../../postcard/wire/writer.ts";
import { NOT_IN_TYPE, refuse, SOME, type Family, type Judging, type Value, type Writing } from "../family.ts";
import { orAbsent, RECORD, STEP, type Charge } from "../members.ts";
import { readEntries } from "./containers.ts";
import { isAbsent, judgeMissing, judgeSurplus, leaveOut, writeNamed, type NamedPart } from "./named-parts.ts";
import { holds, isUnchecked, primitives, type Primitive } from "./primitives.ts";

interface Properties {
  fields: Value[];
  /** What the index signatures hold, if there are any. */
  entries: Map<string, Value> | undefined;
}

interface Fields {
  list: NamedPart[];
  positions: Map<string, number>;
}

const known = /* @__PURE__ */ new WeakMap<StructLayout, Fields>();

export function fieldsOf(layout: StructLayout): Fields {
  return getOrCreate(known, layout, () => ({
    list: layout.fields.map(({ name, layout: part, optional = false }) => ({
      name,
      step: propertyStep(name),
      layout: optional ? orAbsent(part) : part,
      optional,
    })),
    positions: new Map(layout.fields.map(({ name }, i) => [name, i])),
  }));
}

/** A property's name as the index signature with this key writes it, or undefined if it does not take the name. */
function keyFor(key: Layout, name: string, charge: Charge): string | number | undefined {
  charge(STEP + name.length);
  const isNumber = classOf(key) === "number";
  if (isNumber && String(Number(name)) !== name) return undefined;
  const value = isNumber ? Number(name) : name;
  return holds(key, value, charge) ? value : undefined;
}

function indexFor({ indexes }: StructLayout, name: string, charge: Charge): Index | undefined {
  return indexes?.find(({ key }) => keyFor(key, name, charge) !== undefined);
}

function isSameKey(a: Layout, b: Layout): boolean {
  return a.kind === b.kind && (a.kind !== "pattern" || a.source === (b as typeof a).source);
}

function judgeIndex({ key, value }: Index, { indexes = [] }: StructLayout, judging: Judging): void {
  if (indexes.length === 0 && judging.trims) return;
  judging.charge(STEP * indexes.length);
  const same = indexes.find((index) => isSameKey(index.key, key) && !isUnchecked(index.key));
  const widest = same ?? indexes.find((index) => index.key.kind === "string" && !isUnchecked(index.key));
  if (!widest) judging.differ(SOME);
  for (const index of indexes) {
    // Keys that the sender holds under this signature may be taken by a narrower one of the receiver's.
    if (index === widest) judging.part("[key]", value, index.value);
    else if (!same || key.kind === "string") judging.part("[key]", value, index.value, SOME);
  }
}

/** Writes the properties that no field of `to` takes, each under the first index signature that takes its name. */
function writeOthers(
  { fields, entries }: Properties,
  from: StructLayout,
  to: StructLayout,
  writing: Writing,
): void {
  const { positions } = fieldsOf(to);
  const groups = new Map(to.indexes?.map((index): [Index, [string, Value][]] => [index, []]));
  writing.charge(RECORD * groups.size);
  fieldsOf(from).list.forEach(({ name, step, optional }, i) => {
    if (positions.has(name)) return;
    const index = optional && isAbsent(fields[i]!) ? undefined : indexFor(to, name, writing.charge);
    if (index) groups.get(index)!.push([name, fields[i]!]);
    else leaveOut(step, fields[i]!, writing);
  });
  for (const [name, value] of entries ?? []) {
    if (positions.has(name)) continue;
    const index = indexFor(to, name, writing.charge);
    if (index) groups.get(index)!.push([name, value]);
    // The receiver expects a whole record, so an entry is not left out of it as an unknown field would be.
    else if (groups.size > 0) refuse(NOT_IN_TYPE, entryStep(name, 0));
    else leaveOut(entryStep(name, 0), value, writing);
  }
  for (const [index, group] of groups) {
    writeVarint(writing.writer, group.length);
    const key = index.key as Primitive;
    for (const [name, value] of group) {
      primitives.write(keyFor(key, name, writing.charge), key, key, writing);
      writing.part(entryStep(name, 0), value, index.value);
    }
  }
}

/** For each field of `to`, its position in `from`, and whether that accounts for every property. */
function partners(from: StructLayout, to: StructLayout): { positions: number[]; complete: boolean } {
  const sent = fieldsOf(from).positions;
  const positions = to.fields.map(({ name }) => sent.get(name) ?? -1);
  const taken = new Set(positions.filter((position) => position >= 0)).size;
  return { positions, complete: taken === from.fields.length && !from.indexes && !to.indexes };
}

export const objects: Family<StructLayout, Properties> = {
  judge(from, to, judging) {
    const [sent, taken] = [fieldsOf(from), fieldsOf(to)];
    judging.charge(STEP * (sent.list.length + taken.list.length));
    sent.list.forEach((field, i) => {
      if (taken.positions.has(field.name)) return;
      const index = indexFor(to, field.name, judging.charge);
      if (!index) return judgeSurplus(field, judging);
      if (isUnchecked(index.key)) judging.differ(SOME);
      judging.part(field.step, from.fields[i]!.layout, index.value);
    });
    for (const field of taken.list) {
      const partner = sent.list[sent.positions.get(field.name) ?? -1];
      const index = partner ? undefined : indexFor(from, field.name, judging.charge);
      if (partner) judging.part(field.step, partner.layout, field.layout);
      else if (index) {
        judging.part(field.step, index.value, field.layout, SOME);
        if (!field.optional) judging.missing(field.step, SOME);
      } else judgeMissing(field, judging);
    }
    for (const index of from.indexes ?? []) judgeIndex(index, to, judging);
  },
  read(layout, reading) {
    const { list, positions } = fieldsOf(layout);
    const fields = list.map((field) => reading.part(field.layout));
    if (!layout.indexes) return { fields, entries: undefined };
    reading.charge(RECORD + STEP * layout.indexes.length);
    const entries = new Map<string, Value>();
    for (const index of layout.indexes) {
      for (const [key, value] of readEntries(reading, index.key, index.value)) {
        const name = String(key.content);
        if (positions.has(name)) refuse("is an entry with the name of a field", entryStep(name, 0));
        entries.set(name, value);
      }
    }
    return { fields, entries };
  },
  write(properties, from, to, writing) {
    const { positions, complete } = writing.once(from, to, () => partners(from, to));
    fieldsOf(to).list.forEach((field, i) => {
      const position = positions[i]!;
      writeNamed(
        position < 0 ? properties.entries?.get(field.name) : properties.fields[position],
        field,
        writing,
      );
    });
    if (!complete) writeOthers(properties, from, to, writing);
  },
};
