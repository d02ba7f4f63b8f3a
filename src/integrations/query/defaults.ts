import { isRedirect, type ErrorCode, type RpcError, type WireType } from "../../index.ts";
import { isServer } from "./environment.ts";
import { pack, unpack, type WireTypes } from "./packing.ts";

/** The failures that may pass. Asking again after any other only delays its message. */
const RETRIED: ErrorCode[] = ["transport", "timeout", "internal", "rate_limited"];
/** As TanStack has it. */
const MAX_RETRIES = 3;

function retry(failures: number, error: unknown): boolean {
  const { name, code } = Object(error) as RpcError;
  const mayPass = !isRedirect(error) && (name !== "RpcError" || RETRIED.includes(code));
  return mayPass && failures < MAX_RETRIES && !isServer();
}

/**
 * Default options for a `QueryClient`. Dehydrated data becomes JSON data, and hydrates with its dates, maps, sets and
 * bigints. A call that the server has refused is not tried again. `types` is the config's module of that name, if
 * prefetched data holds your own classes.
 *
 * @example
 * const client = new QueryClient({ defaultOptions: queryDefaults() });
 */
export function queryDefaults(types: WireTypes = {}): {
  queries: { retry: (failures: number, error: unknown) => boolean };
  dehydrate: { serializeData: (data: unknown) => unknown };
  hydrate: { deserializeData: (data: unknown) => unknown };
} {
  function packInstance(value: object): unknown {
    for (const [name, exported] of Object.entries(types)) {
      const type = exported as Partial<WireType<unknown, unknown>> | undefined;
      if (type?.encode && type.is?.(value)) return ["$class", name, pack(type.encode(value), packInstance)];
    }
    throw new TypeError(
      `cannot dehydrate an instance of ${value.constructor.name}. Return plain data, or pass its wireType to queryDefaults().`,
    );
  }
  return {
    queries: { retry },
    dehydrate: { serializeData: (data) => pack(data, packInstance) },
    hydrate: { deserializeData: (data) => unpack(data, types) },
  };
}
