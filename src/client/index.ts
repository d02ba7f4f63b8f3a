export { batch, type BatchOptions } from "./transports/batch.ts";
export { formTarget, readForm } from "./form.ts";
export { functionInfo, type FunctionInfo } from "./function-info.ts";
export { http, type HttpOptions } from "./transports/http.ts";
export { remote, type RemoteOptions } from "./remote.ts";
export { configure, type ClientOptions } from "./configure.ts";
export { subscribe, type SubscribeOptions } from "./subscribe.ts";
export type { CallInfo, Transport } from "./transport.ts";
export { websocket, type WebSocketOptions, type WebSocketTransport } from "./transports/websocket.ts";
