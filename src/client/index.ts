export { batch, type BatchOptions } from "./batch.ts";
export { http, type HttpOptions } from "./http.ts";
export { remote, type RemoteOptions } from "./remote.ts";
export { configure, type CallInfo, type ClientOptions, type Transport } from "./transport.ts";
export { websocket, type WebSocketOptions, type WebSocketTransport } from "./websocket.ts";
