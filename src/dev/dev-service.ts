import type { ViteDevServer } from "vite";
import { loadServerModules } from "../bundlers/vite/internals/vite.ts";
import type { Settings } from "../compiler/project/config.ts";
import { SETUP_EXPORT } from "../compiler/emit/direct-calls.ts";
import { createApi, serviceOf, type ApiSettings } from "../server/core/api.ts";
import type { CallEvent, HandlerOptions } from "../server/core/options.ts";
import type { Service } from "../server/core/service.ts";
import { setupGate, stopSetup, type FileSetup } from "../server/core/setup.ts";
import type { Exchange } from "../server/http/exchange.ts";
import { pathNamesFunction } from "../server/http/named-path.ts";
import { ownServerOptions } from "../server/node/app-server.ts";
import type { DevModules } from "./reload/dev-modules.ts";
import { endStaleStreams } from "./streams.ts";

type Exports = Record<string, unknown>;

/** The app's functions as they are on disk now. They run in Vite's `ssr` environment, beside any server-side rendering. */
export class DevService {
  readonly #server: ViteDevServer;
  readonly #settings: Settings;
  readonly #modules: DevModules;
  readonly #onCall: (event: CallEvent) => unknown;
  #current: { sources: Exports[]; setups: FileSetup[]; service: Service; hasJson: boolean } | undefined;

  constructor(
    server: ViteDevServer,
    settings: Settings,
    modules: DevModules,
    onCall: (event: CallEvent) => unknown,
  ) {
    this.#server = server;
    this.#settings = settings;
    this.#modules = modules;
    this.#onCall = onCall;
  }

  /** Rejects if the code does not compile or load. */
  async get(): Promise<Service> {
    const analysis = await this.#modules.sync();
    analysis.check();
    const { handler, routes } = this.#settings;
    const parts = analysis.apiParts((path) => analysis.serverHalfId(path));
    const ids = [
      ...(typeof handler === "string" ? [handler] : []),
      ...parts.map(({ id }) => id),
      ...(routes ? [routes] : []),
    ];
    const sources = await loadServerModules(this.#server, ids);
    const current = this.#current;
    if (
      current?.sources.length === sources.length &&
      sources.every((exports, i) => exports === current.sources[i])
    )
      return current.service;

    const halves = sources.slice(typeof handler === "string" ? 1 : 0, routes ? -1 : undefined);
    const options = (typeof handler === "string" ? sources[0]!.default : (handler ?? {})) as
      | HandlerOptions
      | undefined;
    if (!options)
      throw new Error(`${handler as string} is the config's "handler" module, but it has no default export`);
    const functions = parts.flatMap(({ hasEndpoints, listExport }, i) =>
      hasEndpoints ? (halves[i]![listExport] as () => unknown[])() : [],
    );
    const setups = halves.flatMap(
      (exports) => (exports[SETUP_EXPORT] as (() => FileSetup) | undefined)?.() ?? [],
    );
    for (const old of current?.setups ?? [])
      if (!setups.some(({ name }) => name === old.name)) stopSetup(old);
    const service = this.serviceFor(functions, options, {
      setup: setups.length > 0 ? setupGate(() => setups) : undefined,
      ...(routes && { routes: sources.at(-1)!.default }),
    });
    this.#current = { sources, setups, service, hasJson: options.json === true };
    const replaced = new Set(current?.service.routes.map(({ endpoint }) => endpoint));
    for (const { endpoint } of service.routes) replaced.delete(endpoint);
    endStaleStreams((endpoint) => replaced.has(endpoint));
    return service;
  }

  /**
   * For a request to `/api/fn/NAME`. JSON is on for every app in development, but only one that turns it on itself
   * has given up that whole folder. In any other, the routes or a proxy get each path that names no function.
   */
  async takesNamedCall(exchange: Exchange): Promise<boolean> {
    const service = await this.get();
    return this.#current!.hasJson || pathNamesFunction(service, exchange);
  }

  serviceFor(functions: unknown[], options: HandlerOptions, settings?: ApiSettings): Service {
    const onError: HandlerOptions["onError"] = (error, event) => {
      if (error instanceof Error) this.#server.ssrFixStacktrace(error);
      if (options.onError) return options.onError(error, event);
      return console.error("pu-239: %s failed:", JSON.stringify(event.name ?? "a request"), error);
    };
    const api = createApi(functions, { ...settings, options });
    return serviceOf(api, {
      ...ownServerOptions(api),
      json: true,
      exposeErrors: options.exposeErrors ?? true,
      onError,
      onCall: this.#onCall,
    });
  }
}
