/** Finds the function that a path such as `/api/fn/addNote` names. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { RpcError } from "../../protocol/errors.ts";
import { PathNames, segmentOf, type Addressable } from "../../protocol/named-calls.ts";
import type { Route, Service } from "../core/service.ts";
import type { Exchange } from "./exchange.ts";

const tables = /* @__PURE__ */ new WeakMap<Service, PathNames<Addressable & { route: Route }>>();

function namesOf(service: Service): PathNames<Addressable & { route: Route }> {
  const describe = (route: Route): Addressable & { route: Route } => {
    const { name, qualifiedName, id, options } = route.endpoint;
    return { name, qualifiedName, id, key: typeof options.id === "string" ? options.id : undefined, route };
  };
  return getOrCreate(tables, service, () => new PathNames(service.routes.map(describe)));
}

/** The `NAME` of a request's path, if it ends in `/fn/NAME`. What comes before that is the host's business. */
export function nameInPath({ url }: Exchange): string | undefined {
  const segment = url.includes("/fn/") ? segmentOf(url.replace(/^\w+:\/\/[^/]*|\?.*/gs, "")) : undefined;
  try {
    return segment && decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/**
 * True if the path names one of the app's functions. Such a request can call nothing else, whatever its query and body
 * say, so a gateway may allow calls by their path. A handler that is itself mounted at a path like `/fn/rpc` is not affected.
 */
export function pathNamesFunction(service: Service, exchange: Exchange): boolean {
  const name = service.options.json ? nameInPath(exchange) : undefined;
  return name !== undefined && namesOf(service).find(name).length > 0;
}

export function routeNamed(service: Service, name: string): Route {
  const table = namesOf(service);
  const found = table.find(name);
  if (found.length === 1) return found[0]!.route;
  const quoted = JSON.stringify(name.slice(0, 200));
  if (found.length === 0) throw new RpcError("unknown_function", `no server function is named ${quoted}`);
  const names = found.map((fn) => table.nameOf(fn)).toSorted();
  throw new RpcError("invalid_argument", `${quoted} is ambiguous. Choose one of: ${names.join(", ")}`, {
    names,
  });
}
