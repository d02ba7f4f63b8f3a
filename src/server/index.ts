import { trackContext } from "./context.ts";

export type { Api } from "./api.ts";
export { context, type Context, type Meta, type Middleware, type Values } from "./context.ts";
export type { CookieOptions, Cookies } from "./cookies.ts";
export { withContext } from "./define.ts";
export { createHandler, type Handler, type HostOptions } from "./handler.ts";
export type { CallEvent, ErrorEvent, HandlerOptions } from "./options.ts";
export type { CallSource } from "./peer.ts";
export { validate } from "./validate.ts";

// Only code that has imported this module can call `context()`. Other apps never pay for async-local storage.
trackContext();
