import { RpcError, server } from "pu-239";
import { context, type Middleware } from "pu-239/server";

declare module "pu-239/server" {
  interface Values {
    user: string;
  }
}

const signedIn: Middleware = (call, next) => {
  const user = call.cookies.get("user");
  if (!user) throw new RpcError("unauthenticated", "Sign in first");
  call.values.user = user;
  return next();
};

export const greet = server(
  async (_name: string, count: number) => ({ text: `Hello, ${context().values.user}`, next: count + 1 }),
  { use: signedIn },
);
