import { RpcError } from "pu-239";
import type { HandlerOptions, Middleware } from "pu-239/server";
import { findSessionUser, type User } from "./session.server";

declare module "pu-239/server" {
  interface Values {
    user: User;
  }
  interface Meta {
    public?: boolean;
  }
}

/** Deny by default: a new function needs a session until it says `meta: { public: true }`. */
const requireSession: Middleware = async (call, next) => {
  call.values.user = await findSessionUser();
  if (!call.values.user && !call.meta.public) throw new RpcError("unauthenticated", "Sign in first.");
  return next();
};

export default { use: requireSession, maxBodyBytes: 64 * 1024 } satisfies HandlerOptions;
