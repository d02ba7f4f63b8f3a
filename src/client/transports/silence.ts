/** A connection can die without a word. The server's heartbeats are how a client tells that from a quiet one. */
import { decodeCount } from "../../protocol/frames.ts";

/** The shortest silence after which a connection counts as dead, however quick the heartbeats. */
export const MIN_SILENCE_MS = 10_000;

/** How long a silence to bear after this heartbeat, whose payload is the time to the next. */
export function silenceLimitMs(heartbeat: Uint8Array): number {
  return Math.min(Math.max(decodeCount(heartbeat) * 2, MIN_SILENCE_MS), 2 ** 31 - 1);
}
