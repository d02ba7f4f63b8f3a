import { EventEmitter, on } from "node:events";

// This reaches one process. Replicas would share a channel, such as Redis or Postgres's LISTEN.
const changes = new EventEmitter().setMaxListeners(0);

export function announceChange(userId: number): void {
  changes.emit(`user ${userId}`);
}

/** Collects a user's changes from now until the signal aborts. */
export function changesOf(userId: number, signal: AbortSignal): AsyncIterable<unknown> {
  return on(changes, `user ${userId}`, { signal });
}
