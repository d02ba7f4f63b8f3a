import type { Bytes } from "../../postcard/wire/writer.ts";
import { afterThisTurn, encodeCount, encodeFrames, HEARTBEAT, type Frame } from "../../protocol/frames.ts";

/** A stream pauses once this much is waiting, or has waited this long. They bound its lead, and let other calls run. */
const FULL_FRAMES = 128;
const FULL_BYTES = 64 * 1024;
const FULL_MS = 4;
/** Roughly the memory that a waiting frame takes besides its payload. Empty frames must count too. */
const FRAME_OVERHEAD_BYTES = 256;

/** Frames on their way to one peer. Those of one turn of the event loop leave as one chunk. */
export class Outbox {
  #frames: Frame[] = [];
  #bytes = 0;
  #oldest = 0;
  #ended = false;
  #wakeTaker: (() => void) | undefined;
  #wakeWriters: (() => void)[] = [];
  #heartbeat: ReturnType<typeof setInterval> | undefined;

  get waitingFrames(): number {
    return this.#frames.length;
  }

  get waitingBytes(): number {
    return this.#bytes;
  }

  push(call: number, kind: number, payload: Uint8Array): void {
    if (this.#ended) return;
    if (this.#frames.push({ call, kind, payload }) === 1) this.#oldest = performance.now();
    this.#bytes += payload.length + FRAME_OVERHEAD_BYTES;
    this.#wakeTaker?.();
  }

  /** A promise if a stream should wait before it makes another item. */
  room(): Promise<void> | undefined {
    const count = this.#frames.length;
    const full =
      count >= FULL_FRAMES ||
      this.#bytes >= FULL_BYTES ||
      (count > 0 && performance.now() - this.#oldest > FULL_MS);
    return full && !this.#ended ? new Promise((resolve) => this.#wakeWriters.push(resolve)) : undefined;
  }

  /** Keeps proxies from closing a quiet connection. With `now`, the first beat is sent at once. */
  beatEvery(intervalMs: number, now = false): void {
    const beat = (): void => {
      if (this.#frames.length === 0) this.push(0, HEARTBEAT, encodeCount(intervalMs));
    };
    if (now) beat();
    if (!this.#ended) this.#heartbeat = setInterval(beat, intervalMs);
  }

  /** No more frames will come. Those waiting can still be taken. */
  end(): void {
    this.#ended = true;
    clearInterval(this.#heartbeat);
    this.#wakeTaker?.();
    this.#release();
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** Whether the last frame has been taken. */
  get drained(): boolean {
    return this.#ended && this.#frames.length === 0;
  }

  /** The next chunk, or undefined after the last. */
  async take(): Promise<Bytes | undefined> {
    if (this.#frames.length === 0 && !this.#ended)
      await new Promise<void>((resolve) => (this.#wakeTaker = resolve));
    this.#wakeTaker = undefined;
    if (!this.#ended) await new Promise<void>(afterThisTurn);
    const frames = this.#frames;
    this.#frames = [];
    this.#bytes = 0;
    this.#release();
    return frames.length > 0 ? encodeFrames(frames) : undefined;
  }

  #release(): void {
    for (const wake of this.#wakeWriters.splice(0)) wake();
  }
}
