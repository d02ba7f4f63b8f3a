import { readStringList, writeStringList } from "../../wire/string-lists.ts";
import type { DescribedCodec } from "./codec.ts";

/** `seqCodec` for strings, where `item` is `stringCodec`. It is about twice as fast on a long list of text that is not ASCII. */
export function stringListCodec(item: DescribedCodec): DescribedCodec {
  return { entry: ["seq", item], write: writeStringList, read: readStringList };
}
