/** All that a generated codec may call. Built apps import these through `pu-239/internal/v1`: add, never change. */
export * from "../wire/scalars.ts";
export {
  checkLength,
  entryStep,
  getOwn,
  readCount,
  readIndex,
  readMap,
  readSet,
  readTypedArray,
  setOwn,
  trimAbsent,
  writeIndex,
  writeMap,
  writeSet,
  writeTypedArray,
} from "../wire/collections.ts";
export * from "../wire/lists.ts";
export * from "../wire/objects.ts";
export { isBytes } from "../wire/binary.ts";
export { readCustom, toPlain } from "./custom.ts";
export { badValue, within } from "../wire/misfit.ts";
export { enterBytes, enterValue, takeEmpty } from "../wire/nesting.ts";
export { readFlag, readLength, readTag } from "../wire/reader.ts";
export { readStringList } from "../wire/string-lists.ts";
export { readPattern, writePattern } from "../wire/strings.ts";
export { unionChooser } from "./union-choice.ts";
export { readFixedInt, writeFixedInt } from "../wire/wide-numbers.ts";
export { writeByte, writeVarint } from "../wire/writer.ts";

/** Generated code stands in the user's module, where `Array` may be an import. */
const GlobalArray: ArrayConstructor = Array;
export { GlobalArray as Array };
