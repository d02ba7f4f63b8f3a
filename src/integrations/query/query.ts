import type { SkipToken } from "@tanstack/query-core";
import type { CallOptions } from "../../index.ts";
import { isSkipToken, keyOf, type DataOf, type DataKey, type Skippable } from "./keys.ts";

/** A server function, by what calling it gives. */
export interface Callable<Args extends readonly unknown[], Returned> {
  (...args: Args): Returned;
  with(options: CallOptions): unknown;
}

/** Calls `fn` for a query. A result that is prefetched goes into the page, so it must hold only what a browser would get. */
export function callFor<Returned>(
  fn: Callable<never, Returned>,
  args: readonly unknown[],
  signal: AbortSignal,
): Returned {
  return (fn.with({ signal, trimResult: true }) as (...args: unknown[]) => Returned)(...args);
}

/**
 * The options for a query of `fn(...args)`. Cancelling the query cancels the call on the server.
 *
 * @example
 * const { data } = useQuery({ ...queryOptions(getNote, id), staleTime: 60_000 });
 */
export function queryOptions<Args extends readonly unknown[], Result>(
  fn: Callable<Args, Promise<Result>>,
  ...args: NoInfer<Args>
): {
  queryKey: DataKey<DataOf<Result>>;
  queryFn: (context: { signal: AbortSignal }) => Promise<DataOf<Result>>;
};
/**
 * With `skipToken` for an argument, the query waits.
 *
 * @example
 * const { data } = useQuery(queryOptions(getNote, id ?? skipToken));
 */
export function queryOptions<Args extends readonly unknown[], Result>(
  fn: Callable<Args, Promise<Result>>,
  ...args: Skippable<NoInfer<Args>>
): {
  queryKey: DataKey<DataOf<Result>>;
  queryFn: ((context: { signal: AbortSignal }) => Promise<DataOf<Result>>) | SkipToken;
};
export function queryOptions(fn: Callable<never, Promise<unknown>>, ...args: unknown[]): object {
  const queryFn = async ({ signal }: { signal: AbortSignal }): Promise<unknown> =>
    (await callFor(fn, args, signal)) ?? null;
  return { queryKey: keyOf(fn, args), queryFn: args.find(isSkipToken) ?? queryFn };
}
