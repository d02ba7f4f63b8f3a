/** Dates, URLs and binary data, whose bytes are passed on as they are. */
import { classOf, itemOf } from "../../../postcard/layout/kinds.ts";
import { minBytes, type ScalarLayout, type TypedArrayLayout } from "../../../postcard/layout/layout.ts";
import { readView } from "../../../postcard/wire/binary.ts";
import { readLength, readVarint, type Reader } from "../../../postcard/wire/reader.ts";
import { reserve, type Writer } from "../../../postcard/wire/writer.ts";
import type { Family } from "../family.ts";
import { RECORD } from "../members.ts";

type Opaque = ScalarLayout | TypedArrayLayout;

function skipVarint(reader: Reader): void {
  readVarint(reader, 64, "a number");
}

function skipElements(layout: TypedArrayLayout, reader: Reader): void {
  const item = itemOf(layout);
  const count = readLength(reader, minBytes(item));
  if (/^(f|.8$)/.test(item.kind)) reader.pos += count * minBytes(item);
  else for (let i = 0; i < count; i++) skipVarint(reader);
}

/** A step over each piece of a value. A file has a name, a type, a date and content. */
function piecesOf(layout: Opaque): ((reader: Reader) => unknown)[] {
  if (layout.kind === "typedArray") return [(reader) => skipElements(layout, reader)];
  if (layout.kind === "file") return [readView, readView, skipVarint, readView];
  if (layout.kind === "blob") return [readView, readView];
  return [layout.kind === "date" ? skipVarint : readView];
}

/** Unlike `writeRaw`, this copies at once, so that moving `writer.pos` back undoes it. */
export function append(writer: Writer, bytes: Uint8Array): void {
  reserve(writer, bytes.length);
  writer.bytes.set(bytes, writer.pos);
  writer.pos += bytes.length;
}

export const opaque: Family<Opaque, Uint8Array[]> = {
  akin: (from, to) => classOf(from) === classOf(to) || (from.kind === "file" && to.kind === "blob"),
  judge() {},
  read: (layout, { reader, charge }) =>
    piecesOf(layout).map((skip) => {
      const start = reader.pos;
      skip(reader);
      charge(RECORD / 2 + reader.pos - start);
      return reader.bytes.subarray(start, reader.pos);
    }),
  write(pieces, from, to, { writer, charge }) {
    for (const piece of from.kind === "file" && to.kind === "blob" ? [pieces[1]!, pieces[3]!] : pieces) {
      charge(piece.length);
      append(writer, piece);
    }
  },
};
