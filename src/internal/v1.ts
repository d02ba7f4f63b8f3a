/** What generated code imports. Built apps depend on it, so a name here never changes its meaning. Not for people. */
export * from "../postcard/codegen/helpers.ts";
export { renewing, sendAlone, sendCached, sendUpload, writeUploadArguments } from "../client/sends.ts";
export { streamStub } from "../client/stream-stub.ts";
export { stub } from "../client/stub.ts";
export { setDefaults } from "../client/transport.ts";
export { formatCodec } from "../protocol/format.ts";
export { createApi } from "../server/core/api.ts";
export { trackContext } from "../server/core/context.ts";
export { define } from "../server/core/define.ts";
export { fileSetup, setupGate } from "../server/core/setup.ts";
