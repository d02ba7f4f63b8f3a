import type { InfiniteData, InfiniteQueryPageParamsOptions, SkipToken } from "@tanstack/query-core";
import { isSkipToken, keyOf, type DataKey } from "./keys.ts";
import { callFor, type Callable } from "./query.ts";

type PageFunction<Page, PageParam> = (context: {
  signal: AbortSignal;
  pageParam: PageParam;
}) => Promise<Page>;

type ArgsForPage<Args extends readonly unknown[], PageParam> = (pageParam: PageParam) => Readonly<Args>;

/**
 * The options for a query that loads pages. `args` gives the function's arguments for a page, and the rest are
 * TanStack's own. The arguments of the first page make the key.
 *
 * @example
 * const history = useInfiniteQuery(
 *   infiniteQueryOptions(listMessages, {
 *     args: (before?: number) => [channel, before],
 *     initialPageParam: undefined,
 *     getNextPageParam: (page) => page.at(-1)?.id,
 *   }),
 * );
 */
export function infiniteQueryOptions<Args extends readonly unknown[], Page, PageParam>(
  fn: Callable<Args, Promise<Page>>,
  options: InfiniteQueryPageParamsOptions<NoInfer<Page>, PageParam> & {
    args: ArgsForPage<NoInfer<Args>, PageParam>;
  },
): InfiniteQueryPageParamsOptions<Page, PageParam> & {
  queryKey: DataKey<InfiniteData<Page, PageParam>>;
  queryFn: PageFunction<Page, PageParam>;
};
/** With `skipToken` for `args`, the query waits. */
export function infiniteQueryOptions<Args extends readonly unknown[], Page, PageParam>(
  fn: Callable<Args, Promise<Page>>,
  options: InfiniteQueryPageParamsOptions<NoInfer<Page>, PageParam> & {
    args: ArgsForPage<NoInfer<Args>, PageParam> | SkipToken;
  },
): InfiniteQueryPageParamsOptions<Page, PageParam> & {
  queryKey: DataKey<InfiniteData<Page, PageParam>>;
  queryFn: PageFunction<Page, PageParam> | SkipToken;
};
export function infiniteQueryOptions(
  fn: Callable<never, Promise<unknown>>,
  { args, ...paging }: { args: ArgsForPage<unknown[], unknown> | SkipToken; initialPageParam: unknown },
): object {
  if (isSkipToken(args)) return { ...paging, queryKey: keyOf(fn, [args], "$infinite"), queryFn: args };
  const first: unknown = typeof args === "function" ? args(paging.initialPageParam) : undefined;
  if (!Array.isArray(first))
    throw new TypeError(
      "infiniteQueryOptions() needs args, a function that returns an array: (page) => [page]",
    );
  const queryFn: PageFunction<unknown, unknown> = ({ signal, pageParam }) =>
    callFor(fn, args(pageParam), signal);
  return { ...paging, queryKey: keyOf(fn, first, "$infinite"), queryFn };
}
