import { HANDLER_RULES } from "../../protocol/option-rules.ts";

type Fetch = (request: Request) => Response | Promise<Response>;

/**
 * The default export of the config's `routes` module: a function, or an object with `fetch`, such as a Hono app.
 * The object's `maxBodyBytes` replaces the handler's limit.
 *
 * @example
 * export default ((request) => new Response("ok")) satisfies Routes;
 */
export type Routes = Fetch | { fetch: Fetch; maxBodyBytes?: number | undefined };

/** The `routes` module, checked and ready to be served. */
export interface AppRoutes {
  fetch(request: Request): Promise<unknown>;
  maxBodyBytes: number | undefined;
}

/** `ready` waits for the app's set-up. */
export function appRoutes(exported: unknown, ready: () => Promise<void>): AppRoutes {
  const given = Object(exported) as { fetch?: unknown; maxBodyBytes?: number };
  const routes = typeof given.fetch === "function" ? given : { fetch: exported };
  if (typeof routes.fetch !== "function")
    throw new TypeError(
      'the default export of the config\'s "routes" module must be a function from Request to Response, or an object with such a "fetch"',
    );
  const { maxBodyBytes } = given;
  const [expected, isLimit] = HANDLER_RULES.maxBodyBytes;
  if (maxBodyBytes !== undefined && !isLimit(maxBodyBytes))
    throw new TypeError(`"maxBodyBytes" of the config's "routes" module must be ${expected}`);
  return {
    maxBodyBytes,
    async fetch(request) {
      await ready();
      return (routes as { fetch: Fetch }).fetch(request);
    },
  };
}
