import type { Values } from "../core/context.ts";

/** What the host adds to one request. */
export interface HostOptions {
  /** Becomes `context().values`. */
  values?: Partial<Values> | undefined;
  /** The address of the connection, for `context().ip`. On Node, Bun, Deno and Workers it is found without this. */
  ip?: string | undefined;
}

/** What Bun and Deno pass to a `fetch` function after the request. */
interface RuntimeInfo {
  requestIP?(request: Request): { address: string } | null;
  remoteAddr?: { hostname?: string };
}

/** The address of the connection that a request came on, as far as the host or the runtime tells it. */
export function addressOf(
  request: Request,
  host: (HostOptions & RuntimeInfo) | undefined,
): string | undefined {
  const given = host?.ip ?? host?.requestIP?.(request)?.address ?? host?.remoteAddr?.hostname;
  // Only Cloudflare gives a request `cf`, and it replaces this header if the caller has sent one.
  return (
    given ??
    (((request as { cf?: unknown }).cf && request.headers.get("cf-connecting-ip")) as string | null) ??
    undefined
  );
}
