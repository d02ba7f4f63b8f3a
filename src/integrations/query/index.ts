/** `pu-239/query`: options for TanStack Query. They are plain objects, so every framework's adapter takes them. */
export { queryDefaults } from "./defaults.ts";
export { infiniteQueryOptions } from "./infinite.ts";
export { queryKey, type DataKey } from "./keys.ts";
export { liveQueryOptions, type LiveQueryOptions } from "./live.ts";
export { mutationOptions } from "./mutation.ts";
export { queryOptions } from "./query.ts";
