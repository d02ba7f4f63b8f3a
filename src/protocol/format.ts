/** A user's format in place of postcard. Values pass through the postcard codec on their way, which checks them. */
import { isBytes, writeRaw } from "../postcard/wire/binary.ts";
import { closureCodec } from "../postcard/codegen/closures.ts";
import type { Codec, DescribedCodec } from "../postcard/codegen/interpreter/codec.ts";
import { layoutFromJson, type LayoutJson } from "../postcard/layout/layout-json.ts";
import { reachable, type Conversions, type Layout } from "../postcard/layout/layout.ts";
import type { CodecLimits } from "../postcard/wire/limits.ts";
import { badValue, explain, Misfit } from "../postcard/wire/misfit.ts";
import { createReader, type Reader } from "../postcard/wire/reader.ts";
import { readString, writeString } from "../postcard/wire/strings.ts";
import { readU64 } from "../postcard/wire/wide-numbers.ts";
import { encode, type Bytes } from "../postcard/wire/writer.ts";
import { FORMAT_ID, idBytes } from "./wire.ts";

/** What the config's `format` module exports. */
export interface Format {
  encode(value: unknown): Uint8Array;
  decode(bytes: Uint8Array): unknown;
}

/** A server's reader, which is shown each stage of a value in time to refuse it. */
export interface FormatReader extends Reader {
  /** Hears what the format has decoded, before it is checked. */
  onValue?: (value: unknown) => void;
  /** Hears the checked value as postcard, before it is built. */
  onPostcard?: (postcard: Reader) => void;
}

/** The start of a request in a format, from the start that it would have in postcard. */
export function formatPrefix(id: readonly number[], formatName: string): number[] {
  return [FORMAT_ID, ...id, ...(encode(writeString, formatName) as Bytes)];
}

/**
 * A layout with the same bytes, in which each of the user's own types is its plain form. Where that could be
 * taken for another member of a union, it is `{ $name: plain }`.
 */
function withoutConversions(json: LayoutJson): Layout {
  const root = layoutFromJson(json);
  const layouts = reachable([root]);
  const labelled = (part: Layout): Layout =>
    part.kind === "custom" ? { kind: "struct", fields: [{ name: `$${part.name}`, layout: part }] } : part;
  for (const layout of layouts) {
    if (layout.kind === "union") layout.members = layout.members.map(labelled);
    if (layout.kind === "option" && mayBeNullish(layout.inner)) layout.inner = labelled(layout.inner);
  }
  for (const layout of layouts) {
    while (layout.kind === "custom") Object.assign(layout, { name: undefined }, layout.inner);
  }
  return root;
}

function mayBeNullish(layout: Layout): boolean {
  if (layout.kind === "custom") return mayBeNullish(layout.inner);
  if (layout.kind === "union") return layout.members.some(mayBeNullish);
  return layout.kind === "literal" ? layout.value == null : layout.kind === "option" || layout.kind === "any";
}

/** A reader of a value's postcard bytes, for another codec that has the same bytes. */
function asPostcard(from: Codec, value: unknown, limits: CodecLimits): Reader {
  return createReader(encode(from.write, value, limits) as Bytes, 0, limits);
}

function runFormat<Step extends keyof Format>(
  format: Format,
  step: Step,
  input: Parameters<Format[Step]>[0],
): unknown {
  if (typeof format[step] !== "function")
    badValue(`the "format" module to export a function ${step}`, format[step]);
  try {
    return format[step](input as Uint8Array);
  } catch (cause) {
    throw new Misfit(`the format's ${step} threw ${JSON.stringify(explain(cause))}`, { cause });
  }
}

/** A described call is in postcard, so its stub needs these two beside the format's own `write` and `read`. */
export interface FormatCodec extends DescribedCodec {
  /** Turns a whole request, which `write` has made, into the plain one of an app with no format. */
  toPostcard(request: Bytes): Bytes;
  readPostcard: Codec["read"];
}

/** A codec whose bytes are the format's. `user` is called on first use, when its imports are sure to exist. */
export function formatCodec(json: LayoutJson, user: () => [Format, Conversions]): FormatCodec {
  let parts: { format: Format; own: DescribedCodec; plain: Codec } | undefined;
  const load = (): NonNullable<typeof parts> => {
    const [format, conversions] = user();
    return {
      format,
      own: closureCodec(layoutFromJson(json), conversions),
      plain: closureCodec(withoutConversions(json)),
    };
  };
  const codec: FormatCodec = {
    get entry() {
      return (parts ??= load()).own.entry;
    },
    toPostcard(request) {
      // The request is our own, and has been held to the limits as it was written.
      const limits = { maxDepth: Infinity, maxEmptyElements: Infinity };
      const reader = createReader(request, 1, limits);
      const id = idBytes(readU64(reader));
      readString(reader);
      return encode((parts ??= load()).own.write, codec.read(reader), limits, id) as Bytes;
    },
    readPostcard: (reader) => (parts ??= load()).own.read(reader),
    write(writer, value) {
      const { format, own, plain } = (parts ??= load());
      const limits = { maxDepth: writer.maxDepth, maxEmptyElements: Infinity };
      const bytes = runFormat(format, "encode", plain.read(asPostcard(own, value, limits)));
      if (!isBytes(bytes)) badValue("a Uint8Array from the format's encode", bytes);
      writeRaw(writer, bytes);
    },
    read(reader: FormatReader) {
      const { format, own, plain } = (parts ??= load());
      const bytes = reader.bytes.subarray(reader.pos);
      reader.pos = reader.bytes.length;
      const limits = { maxDepth: reader.depthLeft, maxEmptyElements: reader.emptyLeft };
      const value = runFormat(format, "decode", bytes);
      reader.onValue?.(value);
      const postcard = asPostcard(plain, value, limits);
      reader.onPostcard?.(postcard);
      return own.read(postcard);
    },
  };
  return codec;
}
