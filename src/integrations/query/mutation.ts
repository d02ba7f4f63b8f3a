import type { QueryClient, QueryKey } from "@tanstack/query-core";
import { isRedirect } from "../../index.ts";
import { clientOf } from "./environment.ts";
import { keyOf } from "./keys.ts";

/** A server function stands for all of its queries. */
type Targets = readonly (QueryKey | ((...args: never) => unknown))[];

/** What `mutate` takes: the function's parameter, or nothing where it can do without. */
type VariablesOf<Args extends readonly unknown[]> = Args extends []
  ? void
  : [] extends Args
    ? Args[0] | void
    : Args[0];

/**
 * TanStack does not restart a query's first fetch, which may have read the old data. So such a query is
 * invalidated again when that fetch has ended.
 */
async function invalidateKey(client: QueryClient, queryKey: QueryKey): Promise<void> {
  const loading = client
    .getQueryCache()
    .findAll({ queryKey, fetchStatus: "fetching", predicate: ({ state }) => state.data === undefined });
  void client.invalidateQueries({ queryKey });
  await Promise.allSettled(loading.map(async (query) => query.promise));
  await client.invalidateQueries({ predicate: (query) => loading.includes(query) });
}

/**
 * The options for a mutation. `mutate` passes one value, so for a function with more parameters, give a function
 * that calls it. When the call succeeds, the queries in `invalidates` are fetched again. A redirect counts as success
 * for a list. It has no result, so a function that chooses the queries is not asked.
 *
 * @example
 * const add = useMutation(mutationOptions(addNote, { invalidates: [listNotes] }));
 * const rename = useMutation(
 *   mutationOptions(({ id, title }: Note) => renameNote(id, title), {
 *     invalidates: (_result, { id }) => [queryKey(getNote, id)],
 *   }),
 * );
 */
export function mutationOptions<Args extends [variables?: unknown, ...optional: unknown[]], Result>(
  fn: ((...args: Args) => Promise<Result>) & NoInfer<(variables: Args[0]) => unknown>,
  options?: { invalidates?: Targets | ((result: Result, variables: VariablesOf<Args>) => Targets) },
): { mutationKey?: QueryKey; mutationFn: (variables: VariablesOf<Args>) => Promise<Result> };
export function mutationOptions(
  fn: (variables: unknown) => Promise<unknown>,
  { invalidates }: { invalidates?: Targets | ((result: unknown, variables: unknown) => Targets) } = {},
): object {
  // Called with a result, it would make a request that nobody asked for.
  if (typeof invalidates === "function" && "with" in invalidates)
    throw new TypeError("invalidates takes an array: { invalidates: [listNotes] }");
  const keysOf = (targets: Targets): QueryKey[] =>
    targets.map((target) => (typeof target === "function" ? keyOf(target, []) : target));
  const fixed = typeof invalidates === "function" ? [] : keysOf(invalidates ?? []);

  // This is not left to `onSuccess`, which would be lost when the caller adds one of their own.
  async function mutationFn(variables: unknown, context: unknown): Promise<unknown> {
    const client = invalidates && clientOf(context);
    const invalidate = (keys: QueryKey[]): void => {
      for (const queryKey of keys) void invalidateKey(client!, queryKey);
    };
    let result: unknown;
    try {
      result = await fn(variables);
    } catch (error) {
      if (isRedirect(error)) invalidate(fixed);
      throw error;
    }
    invalidate(typeof invalidates === "function" ? keysOf(invalidates(result, variables)) : fixed);
    return result;
  }
  return "with" in fn ? { mutationKey: keyOf(fn, []), mutationFn } : { mutationFn };
}
