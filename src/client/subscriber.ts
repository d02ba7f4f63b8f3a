/** How `subscribe` reaches the stub that its function calls, though the app may have wrapped that stub's stream. */

export interface Subscriber {
  /** Aborts when the subscription leaves this stream. */
  signal: AbortSignal;
  started(name: string): void;
  /** Told of each frame that is neither an item nor the stream's last. */
  heard(kind: number): void;
}

let waiting: Subscriber | undefined;

/** The first stream that `work` calls before it returns belongs to `subscriber`. */
export function withSubscriber<Result>(subscriber: Subscriber, work: () => Result): Result {
  const outer = waiting;
  waiting = subscriber;
  try {
    return work();
  } finally {
    waiting = outer;
  }
}

export function takeSubscriber(): Subscriber | undefined {
  const taken = waiting;
  waiting = undefined;
  return taken;
}
