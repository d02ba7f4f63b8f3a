/** All that a stub's codecs may be made of. Built apps import these through `pu-239/internal/v1`: add, never change. */
export { recursiveCodec } from "./codec.ts";
export * from "./containers.ts";
export * from "./leaves.ts";
export * from "./records.ts";
export * from "./scalars.ts";
export * from "./string-list.ts";
export * from "./unions.ts";
