/** An api whose functions are found at each call. In Next.js they may belong to another bundle than the route. */
import { createApi, type Api } from "./api.ts";

const FIND: unique symbol = /* @__PURE__ */ Symbol.for("pu-239.deferred-api.v1");

/** By itself it has no functions, which is enough for a handler to check its options against. */
export function deferredApi(find: () => Promise<Api>): Api {
  const deferred = {
    ...createApi([], { rendering: true }),
    dispatch: async (...args: Parameters<Api["dispatch"]>) => (await find()).dispatch(...args),
    [FIND]: find,
  };
  return deferred;
}

export function isDeferred(api: Api): api is Api & { [FIND]: () => Promise<Api> } {
  return FIND in Object(api);
}

/** For a deferred api, gives a way to get what `make` makes of the real one. Undefined for any other api. */
export function whenFound<Made>(api: Api, make: (api: Api) => Made): (() => Promise<Made>) | undefined {
  if (!isDeferred(api)) return undefined;
  const made = new WeakMap<Api, Made>();
  return async () => {
    const found = await api[FIND]();
    if (!made.has(found)) made.set(found, make(found));
    return made.get(found)!;
  };
}
