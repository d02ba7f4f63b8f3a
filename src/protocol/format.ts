/** A user's format in place of postcard. Values pass through the postcard codec on their way, which checks them. */
import { isBytes, writeRaw } from "../postcard/binary.ts";
import { closureCodec, type Codec } from "../postcard/closures.ts";
import { layoutFromJson, type LayoutJson } from "../postcard/layout-json.ts";
import { reachable, type Conversions, type Layout } from "../postcard/layout.ts";
import { badValue, explain, Misfit } from "../postcard/misfit.ts";
import { createReader } from "../postcard/reader.ts";
import { writeString } from "../postcard/strings.ts";
import { encode, type Bytes } from "../postcard/writer.ts";
import { FORMAT_ID } from "./wire.ts";

/** What the config's `format` module exports. */
export interface Format {
  encode(value: unknown): Uint8Array;
  decode(bytes: Uint8Array): unknown;
}

/** The start of a request in a format, from the start that it would have in postcard. */
export function formatPrefix(id: readonly number[], formatName: string): number[] {
  return [FORMAT_ID, ...id, ...(encode(writeString, formatName) as Bytes)];
}

/** The same layout with each of the user's own types replaced by its plain form. */
function withoutConversions(json: LayoutJson): Layout {
  const root = layoutFromJson(json);
  for (const layout of reachable([root])) {
    while (layout.kind === "custom") Object.assign(layout, { name: undefined }, layout.inner);
  }
  return root;
}

/** A codec whose bytes are the format's. `user` is called on first use, when its imports are sure to exist. */
export function formatCodec(json: LayoutJson, user: () => [Format, Conversions]): Codec {
  let parts: { format: Format; own: Codec; plain: Codec } | undefined;
  const load = (): NonNullable<typeof parts> => {
    const [format, conversions] = user();
    return {
      format,
      own: closureCodec(layoutFromJson(json), conversions),
      plain: closureCodec(withoutConversions(json)),
    };
  };
  const pass = (from: Codec, to: Codec, value: unknown, maxDepth: number): unknown =>
    to.read(
      createReader(encode(from.write, value, { maxDepth }) as Bytes, 0, {
        maxDepth,
        maxEmptyElements: Infinity,
      }),
    );
  return {
    write(writer, value) {
      const { format, own, plain } = (parts ??= load());
      const bytes = format.encode(pass(own, plain, value, writer.maxDepth));
      if (!isBytes(bytes)) badValue("a Uint8Array from the format's encode", bytes);
      writeRaw(writer, bytes);
    },
    read(reader) {
      const { format, own, plain } = (parts ??= load());
      let value: unknown;
      try {
        value = format.decode(reader.bytes.subarray(reader.pos, (reader.pos = reader.bytes.length)));
      } catch (cause) {
        throw new Misfit(`the format's decode threw ${JSON.stringify(explain(cause))}`, { cause });
      }
      return pass(plain, own, value, reader.depthLeft);
    },
  };
}
