import { appRoutes } from "./app-routes.ts";
import { dispatch } from "./dispatch.ts";
import { endpointOf, type Endpoint } from "./endpoint.ts";
import { mergeOptions, middlewareList, type HandlerOptions } from "./options.ts";
import type { CallSource } from "./peer.ts";
import { Service } from "./service.ts";
import type { SetupGate } from "./setup.ts";

/** An app's server functions: the default export of `dist/server/api.js` and of `pu-239/api`. */
export interface Api {
  /**
   * The whole server, for a transport of your own. It rejects with an `RpcError`. The config's `handler`
   * options apply. A stream's items come back together, once it has ended.
   */
  readonly dispatch: (request: Uint8Array, source?: CallSource) => Promise<Uint8Array<ArrayBuffer>>;
  /**
   * Runs the app's `server.setup` calls now, and rejects if one fails. Without it, the first call runs them.
   *
   * @example
   * await api.ready();
   * createServer(createNodeHandler(api)).listen(3000);
   */
  readonly ready: () => Promise<void>;
}

/** What the compiler puts in an api besides its functions. Built apps hold this: add, never change. */
export interface ApiSettings {
  /** The config's `handler`. */
  options?: HandlerOptions;

  /** The config's `endpoint`. */
  path?: string | undefined;

  /** The default export of the config's `routes` module. */
  routes?: unknown;

  /** True in a framework whose pages call these functions as they render. */
  rendering?: boolean;

  /** Waits for all of the app's `server.setup` calls. */
  setup?: SetupGate | undefined;
}

export interface ApiContents extends ApiSettings {
  endpoints: readonly Endpoint[];
}

const CONTENTS: unique symbol = /* @__PURE__ */ Symbol.for("pu-239.api.v1");

/** An api that a test makes from a list of functions has only their set-up. */
function setupGates({ setup, endpoints }: ApiContents): SetupGate[] {
  return setup ? [setup] : endpoints.flatMap((endpoint) => endpoint.setup ?? []);
}

export function createApi(functions: readonly unknown[], settings: ApiSettings = {}): Api {
  const contents: ApiContents = { ...settings, endpoints: functions.map(endpointOf) };
  const api = {
    dispatch: (request: Uint8Array, source: CallSource = {}) => dispatch(service, request, source),
    async ready() {
      for (const gate of setupGates(contents)) await gate.ready();
    },
    [CONTENTS]: contents,
  };
  const service = serviceOf(api);
  return api;
}

export function contentsOf(api: Api): ApiContents {
  const contents = (api as { [CONTENTS]?: ApiContents } | undefined)?.[CONTENTS];
  if (!contents)
    throw new TypeError('expected an api: the default export of "dist/server/api.js" or of "pu-239/api"');
  return contents;
}

export function serviceOf(api: Api, options: HandlerOptions = {}): Service {
  const contents = contentsOf(api);
  if (contents.rendering && middlewareList(options.use).length > 0) {
    throw new TypeError(
      'the calls that a page makes as it renders would skip a "use" that is given here. Move it to the module that the config\'s "handler" names, which guards both.',
    );
  }
  // A `handler` module that exports nothing of use must not pass as a config with no `handler`.
  const configured = "options" in contents ? contents.options! : {};
  const merged = mergeOptions(configured, options);
  // Set-up comes before the handler's middleware, which may need the database too.
  const use = [...setupGates(contents), ...middlewareList(merged.use)];
  const routes = "routes" in contents ? appRoutes(contents.routes, api.ready) : undefined;
  return new Service(contents.endpoints, { ...merged, use }, routes);
}
