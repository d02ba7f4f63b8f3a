/** What generated code imports. Built apps depend on it, so a name here never changes its meaning. Not for people. */
export * from "../postcard/codegen/helpers.ts";
export * from "../postcard/codegen/interpreter/kinds.ts";
export {
  renewing,
  sendAlone,
  sendCached,
  sendUpload,
  uploadArgumentsCodec,
  writeUploadArguments,
} from "../client/sends.ts";
export { codecStreamStub, streamStub } from "../client/stream-stub.ts";
export { codecStub, stub } from "../client/stub.ts";
export { setDefaults } from "../client/transport.ts";
export { looseCustomCodec, withErrorsCodec, withVariantsCodec } from "../client/variants.ts";
export { readingErrors } from "../protocol/any-errors.ts";
export {
  errorConversion,
  flagsConversion,
  formDataConversion,
  searchParamsConversion,
} from "../protocol/built-in-types.ts";
export { ignoredFieldWarning } from "../protocol/form/ignored.ts";
export { withForm } from "../protocol/form/mark.ts";
export { formatCodec } from "../protocol/format.ts";
export { idBytes } from "../protocol/wire.ts";
export { createApi } from "../server/core/api.ts";
export { trackContext } from "../server/core/context.ts";
export { define } from "../server/core/define.ts";
export { fileSetup, setupGate } from "../server/core/setup.ts";
