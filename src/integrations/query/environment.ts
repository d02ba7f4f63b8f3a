import type { QueryClient } from "@tanstack/query-core";

/** TanStack's own test, by which it starts no timers and makes no retries as a page renders. */
export function isServer(): boolean {
  return !("window" in globalThis) || "Deno" in globalThis;
}

/**
 * The client that runs a query or a mutation. Older versions do not pass it, and the peer dependency allows
 * them so that it never blocks an install.
 */
export function clientOf(context: unknown): QueryClient {
  const { client } = Object(context) as { client?: QueryClient };
  if (!client) throw new TypeError("pu-239/query needs @tanstack/query-core 5.89 or later");
  return client;
}
