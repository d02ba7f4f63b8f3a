import type { CodecLimits } from "../../postcard/wire/limits.ts";
import { readVarint, type Reader } from "../../postcard/wire/reader.ts";
import { defaultDecodedBytes } from "../../protocol/budget/budget.ts";
import { MAX_BODY_BYTES, MAX_CALLS, SHARED_MESSAGE_BYTES } from "../../protocol/wire.ts";
import type { AppRoutes } from "./app-routes.ts";
import { Bridges } from "./bridges.ts";
import { listensForEnd } from "./call-end.ts";
import type { Middleware } from "./context.ts";
import type { Endpoint } from "./endpoint.ts";
import { middlewareList, type HandlerOptions } from "./options.ts";

/** An endpoint, with the handler's options and its own put together. */
export interface Route extends CodecLimits {
  endpoint: Endpoint;
  use: Middleware[];
  maxBodyBytes: number;
  maxDecodedBytes: number;
  /** No request up to this length can be over `maxDecodedBytes`. It rises as longer ones are found to be safe. */
  lightBytes: number;
  /** The id's bits from 28 up, and the next route with the same lower bits. */
  high: number;
  next: Route | undefined;
}

/** An app's functions and options, as every host and transport uses them. */
export class Service {
  readonly options: HandlerOptions;
  readonly routes: Route[] = [];
  /** Whether any hook wants to hear of calls that have ended. If none does, calls are not even timed. */
  readonly reportsCalls: boolean;
  /** The config's `routes` module. */
  readonly appRoutes: AppRoutes | undefined;
  /** The name of the format that stands in for postcard, if any. */
  readonly format: string | undefined;
  readonly maxBodyBytes: number;
  readonly maxDecodedBytes: number;
  readonly maxCalls: number;
  readonly heartbeatMs: number;
  /** A batch or socket message. It is never so low that one call's size fails its neighbours. */
  readonly maxSharedBytes: number;
  /** The most that any function takes in one plain call. */
  readonly largestCallBytes: number;
  /** No request of any kind may be larger. */
  readonly largestBodyBytes: number;
  /** How the types of other builds compare with ours. */
  readonly bridges = new Bridges();
  readonly #byLowBits = new Map<number, Route>();
  /** An identity that several functions share names none of them. */
  readonly #byIdentity = new Map<string, Route | undefined>();

  constructor(endpoints: readonly Endpoint[], options: HandlerOptions, appRoutes?: AppRoutes) {
    this.appRoutes = appRoutes;
    this.options = options;
    this.format = endpoints[0]?.format?.name;
    this.maxBodyBytes = options.maxBodyBytes ?? MAX_BODY_BYTES;
    this.maxDecodedBytes = options.maxDecodedBytes ?? defaultDecodedBytes(this.maxBodyBytes);
    this.maxCalls = options.maxCalls ?? MAX_CALLS;
    this.heartbeatMs = options.heartbeatMs ?? 15_000;
    this.maxSharedBytes = Math.max(this.maxBodyBytes, 2 * SHARED_MESSAGE_BYTES);
    for (const endpoint of endpoints) {
      const low = Number(endpoint.id & 0xfffffffn);
      const maxBodyBytes = endpoint.options.maxBodyBytes ?? this.maxBodyBytes;
      // An upload's content is never decoded, so a limit that was raised for it does not raise the budget.
      const argumentBytes = Math.min(
        maxBodyBytes,
        endpoint.upload === undefined ? Infinity : this.maxBodyBytes,
      );
      const route: Route = {
        endpoint,
        use: [...middlewareList(options.use), ...endpoint.use],
        maxBodyBytes,
        maxDecodedBytes:
          endpoint.options.maxDecodedBytes ?? options.maxDecodedBytes ?? defaultDecodedBytes(argumentBytes),
        lightBytes: 0,
        maxDepth: endpoint.options.maxDepth ?? options.maxDepth,
        maxEmptyElements: endpoint.options.maxEmptyElements ?? options.maxEmptyElements,
        high: Number(endpoint.id >> 28n),
        next: this.#byLowBits.get(low),
      };
      this.#byLowBits.set(low, route);
      const { identity } = endpoint;
      if (identity) this.#byIdentity.set(identity, this.#byIdentity.has(identity) ? undefined : route);
      this.routes.push(route);
    }
    const lists = [middlewareList(options.use), ...endpoints.map(({ use }) => use)];
    this.reportsCalls = options.onCall !== undefined || lists.some(listensForEnd);
    this.largestCallBytes = this.routes.reduce(
      (most, route) => (route.endpoint.upload === undefined ? Math.max(most, route.maxBodyBytes) : most),
      this.maxBodyBytes,
    );
    this.largestBodyBytes = this.routes.reduce(
      (most, route) => Math.max(most, route.maxBodyBytes),
      this.maxSharedBytes,
    );
  }

  /** The function that another build knows by this place and name. A string `id` is a place that needs no name. */
  findRoute(place: string, name: string): Route | undefined {
    return this.#byIdentity.get(`${place}:${name}`) ?? this.#byIdentity.get(place);
  }

  /** Reads an id and finds its function. The 64 bits are held in two numbers, since a bigint would cost more than the call. */
  readRoute(reader: Reader): Route | undefined {
    const { bytes, pos: start } = reader;
    readVarint(reader, 64, "a function id");
    let low = 0;
    let high = 0;
    for (let pos = reader.pos - 1; pos >= start; pos--) {
      if (pos - start < 4) low = (low << 7) | (bytes[pos]! & 127);
      else high = high * 128 + (bytes[pos]! & 127);
    }
    let route = this.#byLowBits.get(low);
    while (route && route.high !== high) route = route.next;
    return route;
  }
}
