/**
 * A query whose data is a stream's latest item. Its fetch ends with the first item, so that suspense, prefetching and
 * `invalidateQueries` do not wait for ever. The subscription then goes on for as long as something observes the query.
 */
import type { QueryKey, SkipToken } from "@tanstack/query-core";
import { subscribe } from "../../client/index.ts";
import { isRedirect } from "../../index.ts";
import { clientOf, isServer } from "./environment.ts";
import { isSkipToken, keyOf, type DataOf, type DataKey, type Skippable } from "./keys.ts";
import { callFor, type Callable } from "./query.ts";

type FetchContext = { queryKey: QueryKey; signal: AbortSignal };

/** `Skip` is `SkipToken` if the query may be skipped. */
export interface LiveQueryOptions<Data, Skip = never> {
  queryKey: DataKey<Data>;
  queryFn: ((context: FetchContext) => Promise<Data>) | Skip;
  staleTime: (query: object) => number;
  refetchOnMount: (query: object) => "always" | false;
}

/** The queries that have a subscription, each with the function that stops it. */
const following = /* @__PURE__ */ new WeakMap<object, () => void>();

// Data is fresh exactly while a subscription keeps it so. Suspense raises a `staleTime` of 0, hence the second option.
const staleTime = (query: object): number => (following.has(query) ? Infinity : 0);
const refetchOnMount = (query: object): "always" | false => !following.has(query) && "always";

function follow(
  fn: Callable<never, AsyncIterable<unknown>>,
  args: unknown[],
  context: FetchContext,
): Promise<unknown> {
  const { queryKey, signal } = context;
  const client = clientOf(context);
  const cache = client.getQueryCache();
  const query = cache.find({ queryKey, exact: true })!;
  following.get(query)?.();

  return new Promise((resolve, reject) => {
    const stopping = new AbortController();
    let isFetched = false;
    const stop = (): void => {
      if (following.get(query) === stop) following.delete(query);
      unsubscribe();
      unwatch();
      stopping.abort();
    };
    const stopIfUnwatched = (): void => {
      if (isFetched && (isServer() || !query.isActive())) stop();
    };
    const endFetch = (settle: (outcome: unknown) => void, outcome: unknown): void => {
      isFetched = true;
      settle(outcome);
      stopIfUnwatched();
    };
    const fail = (error: Error, willRetry: boolean): void => {
      if (!willRetry) stop();
      const { fetchFailureCount, errorUpdateCount } = query.state;
      if (!isFetched) endFetch(reject, error);
      else if (willRetry)
        query.setState({ fetchFailureReason: error, fetchFailureCount: fetchFailureCount + 1 });
      else
        query.setState({
          status: "error",
          error,
          errorUpdatedAt: Date.now(),
          errorUpdateCount: errorUpdateCount + 1,
        });
    };
    async function* items(): AsyncGenerator {
      try {
        yield* callFor(fn, args, stopping.signal);
      } catch (error) {
        // `subscribe` stops at a redirect and tells no callback. As a page renders, it would hide a framework's 404
        // or redirect in an error of its own.
        if (isRedirect(error) || (isServer() && !isFetched)) fail(error as Error, false);
        throw error;
      }
    }

    const unsubscribe = subscribe(items, {
      onOpen() {
        if (isFetched) query.setState({ fetchFailureReason: null, fetchFailureCount: 0 });
      },
      async onData(item) {
        if (isFetched) return void client.setQueryData(queryKey, item ?? null);
        endFetch(resolve, item ?? null);
        // TanStack stores the first item a moment later, and would put it over the second.
        await query.promise?.catch(() => {});
      },
      onError: (error, { willRetry }) => fail(error, willRetry),
      onEnd: () =>
        isFetched ? stop() : fail(new Error("the stream of a live query ended with no item"), false),
    });
    const unwatch = cache.subscribe((event) => {
      if (event.query === query) (event.type === "removed" ? stop : stopIfUnwatched)();
    });
    following.set(query, stop);
    signal.addEventListener("abort", stop);
  });
}

/**
 * The options for a query whose data is the latest item of the stream `fn(...args)`. The stream is open while the query
 * is in use, and comes back after a deploy or a lost network. Meanwhile the query keeps its data, and has a `failureReason`.
 *
 * @example
 * const { data: online } = useQuery(liveQueryOptions(watchOnline, room));
 */
export function liveQueryOptions<Args extends readonly unknown[], Item>(
  fn: Callable<Args, AsyncIterable<Item>>,
  ...args: NoInfer<Args>
): LiveQueryOptions<DataOf<Item>>;
/** With `skipToken` for an argument, the query waits. */
export function liveQueryOptions<Args extends readonly unknown[], Item>(
  fn: Callable<Args, AsyncIterable<Item>>,
  ...args: Skippable<NoInfer<Args>>
): LiveQueryOptions<DataOf<Item>, SkipToken>;
export function liveQueryOptions(fn: Callable<never, AsyncIterable<unknown>>, ...args: unknown[]): object {
  const queryFn = args.find(isSkipToken) ?? ((context: FetchContext) => follow(fn, args, context));
  return { queryKey: keyOf(fn, args, "$live"), queryFn, staleTime, refetchOnMount };
}
