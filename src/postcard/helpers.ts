/** All that a generated codec may call. Built apps import these through `pu-239/internal/v1`: add, never change. */
export * from "./scalars.ts";
export {
  checkLength,
  getOwn,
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
} from "./collections.ts";
export * from "./lists.ts";
export { isBytes } from "./binary.ts";
export { readCustom, toPlain } from "./custom.ts";
export { badValue, within } from "./misfit.ts";
export { enterBytes, enterValue, takeEmpty } from "./nesting.ts";
export { readFlag, readLength, readTag } from "./reader.ts";
export { readPattern, writePattern } from "./strings.ts";
export { unionChooser } from "./union-choice.ts";
export { readFixedInt, writeFixedInt } from "./wide-numbers.ts";
export { writeByte, writeVarint } from "./writer.ts";

/** Generated code stands in the user's module, where `Array` may be an import. */
const GlobalArray: ArrayConstructor = Array;
export { GlobalArray as Array };
