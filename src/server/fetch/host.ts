import { tracking, type Values } from "../core/context.ts";

/** What the host adds to one request. */
export interface HostOptions {
  /** Becomes `context().values`. */
  values?: Partial<Values> | undefined;
  /** The address of the connection, for `context().ip`. It is found without this on Node and Workers. */
  ip?: string | undefined;
  /** Deno's second argument to a `fetch` function has this. */
  remoteAddr?: object | undefined;
  /** Bun's second argument to a `fetch` function has this. */
  requestIP?(request: Request): { address: string } | null;
}

function runtimeAddress(request: Request, host: HostOptions): string | undefined {
  try {
    return (
      host.requestIP?.(request)?.address ?? (host.remoteAddr as { hostname?: string } | undefined)?.hostname
    );
  } catch {
    // Deno throws once the request is over.
    return undefined;
  }
}

/** The address of the connection that a request came on, as far as the host or the runtime tells it. */
export function addressOf(request: Request, host?: HostOptions): string | undefined {
  const given = host && (host.ip ?? runtimeAddress(request, host));
  if (given !== undefined) return given;
  // Only Cloudflare gives a request `cf`, and it replaces this header if the caller has sent one.
  if ((request as { cf?: unknown }).cf) return request.headers.get("cf-connecting-ip") ?? undefined;
  // A framework that keeps track of the request may know, as SvelteKit does.
  const page = tracking.findPage?.();
  return page instanceof Promise ? void page.catch(() => {}) : page?.ip;
}
