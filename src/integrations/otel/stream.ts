import { context, type Context } from "@opentelemetry/api";

/**
 * A generator's code runs when the server asks for an item, long after the middleware has returned. This runs each
 * step in `inside`, so that the spans which it makes have the right parent. What is no stream is left for the server to refuse.
 */
export function bindStream(result: unknown, inside: Context): unknown {
  const open = (result as Partial<AsyncIterable<unknown>> | null | undefined)?.[Symbol.asyncIterator];
  if (!open) return result;
  return {
    [Symbol.asyncIterator](): AsyncIterator<unknown> {
      const iterator = context.with(inside, open, result);
      const isGenerator = Object.prototype.toString.call(iterator) === "[object AsyncGenerator]";
      let step: Promise<IteratorResult<unknown>> | undefined;
      return {
        next: () => (step = context.with(inside, () => iterator.next())),
        async return() {
          // A generator would queue this anyway, and V8 15 would then run its `finally` outside any context.
          if (isGenerator) await step?.catch(() => {});
          return (await context.with(inside, () => iterator.return?.())) ?? { done: true, value: undefined };
        },
      };
    },
  };
}
