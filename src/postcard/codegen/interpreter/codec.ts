/**
 * The interpreter. Each entry of a description has a function here that makes its codec out of closures, so
 * `string[]` is `seqCodec(stringCodec, 1)`. A browser gets such calls in place of generated code, and a bundler
 * keeps only the kinds that they name. Bytes, values and errors are exactly those of the generated code.
 */
import { joinEntries, type Entry } from "../../layout/description.ts";
import { enterBytes, enterValue } from "../../wire/nesting.ts";
import type { Read } from "../../wire/reader.ts";
import type { Write } from "../../wire/writer.ts";

export interface Codec {
  write: Write;
  read: Read;
}

/** A codec that knows its entry in a description. */
export interface DescribedCodec extends Codec {
  readonly entry: Entry;
}

/** The description of some codecs' layouts, with everything that they reach and nothing else. */
export function describeCodecs(roots: readonly Pick<DescribedCodec, "entry">[]): string {
  return joinEntries(roots, (value) => (value as DescribedCodec | null)?.entry);
}

/** A type that contains itself. `build` runs on first use, when the codecs that it names are sure to exist. */
export function recursiveCodec(build: () => DescribedCodec): DescribedCodec {
  let inner: DescribedCodec | undefined;
  return {
    get entry() {
      return (inner ??= build()).entry;
    },
    write(writer, value) {
      enterValue(writer, value);
      (inner ??= build()).write(writer, value);
      writer.open.pop();
    },
    read(reader) {
      enterBytes(reader);
      const value = (inner ??= build()).read(reader);
      reader.depthLeft++;
      return value;
    },
  };
}
