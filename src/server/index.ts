import { trackContext } from "./core/context.ts";

export type { Api } from "./core/api.ts";
export type { Routes } from "./core/app-routes.ts";
export {
  context,
  type CallEnd,
  type Context,
  type Meta,
  type Middleware,
  type Values,
} from "./core/context.ts";
export type { Cookies } from "./core/cookies.ts";
export type { CookieOptions } from "./core/set-cookie.ts";
export { withContext } from "./core/define.ts";
export { createHandler, type Handler, type HostOptions } from "./fetch/handler.ts";
export type { CallEvent, ErrorEvent, HandlerOptions } from "./core/options.ts";
export type { CallSource } from "./core/peer.ts";
export { procedure, type Procedure, type ProcedureBody } from "./core/procedure.ts";
export { validate } from "./core/validate.ts";

// Only code that has imported this module can call `context()`. Other apps never pay for async-local storage.
trackContext();
