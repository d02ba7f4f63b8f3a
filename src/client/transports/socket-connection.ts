import {
  CALL,
  CANCEL,
  CREDIT,
  decodeFrames,
  encodeCount,
  encodeFrames,
  END,
  ERROR,
  GOING_AWAY,
  HEARTBEAT,
  NO_PAYLOAD,
  RESULT,
  type Frame,
} from "../../protocol/frames.ts";
import { SHARED_MESSAGE_BYTES } from "../../protocol/wire.ts";
import { MIN_SILENCE_MS, silenceLimitMs } from "./silence.ts";

/** The part of the standard `WebSocket` that the transport uses. The `ws` package has it too. */
export interface SocketLike {
  binaryType: string;
  send(data: Uint8Array<ArrayBuffer>): void;
  close(): void;
  addEventListener(type: "open" | "close" | "error" | "message", listener: (event: object) => void): void;
}

/** One call, from the moment it is made until its last frame. */
export interface SocketCall {
  request: Uint8Array;
  receive(frame: Frame): void;
  fail(error: unknown): void;
  /** Set when it is sent. */
  connection?: Connection;
  number?: number;
}

export interface ConnectionEvents {
  /** It has opened, has room for another call, or takes no more. */
  changed(): void;
  /** It has closed. `opened` is false if it never connected. */
  closed(opened: boolean, reason: string): void;
}

/** One WebSocket and the calls in flight on it. */
export class Connection {
  state: "opening" | "open" | "retired" | "closed" = "opening";
  readonly calls = new Map<number, SocketCall>();
  /** Calls that were cancelled, and that the server has yet to answer. */
  readonly #abandoned = new Set<number>();
  readonly #socket: SocketLike;
  readonly #events: ConnectionEvents;
  #outgoing: Frame[] = [];
  #outgoingBytes = 0;
  #lastNumber = 0;
  #heard = false;
  #watchdog: ReturnType<typeof setInterval> | undefined;

  constructor(socket: SocketLike, events: ConnectionEvents) {
    this.#socket = socket;
    this.#events = events;
    this.#watch(MIN_SILENCE_MS);
    socket.binaryType = "arraybuffer";
    socket.addEventListener("open", () => {
      if (this.state === "opening") this.state = "open";
      events.changed();
    });
    socket.addEventListener("message", (event) => this.#receive((event as MessageEvent).data));
    socket.addEventListener("error", () => this.close("the socket failed"));
    socket.addEventListener("close", (event) => {
      const { code, reason } = event as CloseEvent;
      this.close(`the socket closed (${`${code} ${reason}`.trim()})`);
    });
  }

  start(call: SocketCall): void {
    call.connection = this;
    call.number = ++this.#lastNumber;
    this.calls.set(call.number, call);
    this.#send(call.number, CALL, call.request);
    if (this.#lastNumber === 2 ** 32 - 1) this.retire();
  }

  /** The call keeps its place until the server has answered it, so both sides count the same calls in flight. */
  cancel(call: SocketCall): void {
    if (!this.calls.has(call.number!)) return;
    this.#abandoned.add(call.number!);
    this.#send(call.number!, CANCEL, NO_PAYLOAD);
    if (this.state === "retired") this.retire();
    this.#events.changed();
  }

  /** Whether cancelled calls hold half of its places. A function that ignores its signal may never give one back. */
  get clogged(): boolean {
    return this.#abandoned.size * 2 >= this.calls.size && this.calls.size > 0;
  }

  credit(call: SocketCall, items: number): void {
    if (this.calls.has(call.number!)) this.#send(call.number!, CREDIT, encodeCount(items));
  }

  /** Takes no more calls, and closes when nobody waits for those in flight. */
  retire(): void {
    if (this.state === "closed") return;
    this.state = "retired";
    if (this.calls.size === this.#abandoned.size) this.close("the socket was retired");
  }

  close(reason: string): void {
    if (this.state === "closed") return;
    const opened = this.state !== "opening";
    this.state = "closed";
    clearInterval(this.#watchdog);
    this.#socket.close();
    for (const call of this.calls.values()) call.fail(new Error(reason));
    this.calls.clear();
    this.#events.closed(opened, reason);
  }

  #watch(silenceMs: number): void {
    clearInterval(this.#watchdog);
    this.#watchdog = setInterval(() => {
      if (!this.#heard) this.close("the server has gone silent");
      this.#heard = false;
    }, silenceMs);
  }

  #send(call: number, kind: number, payload: Uint8Array): void {
    if (this.#outgoingBytes + payload.length > SHARED_MESSAGE_BYTES) this.#flush();
    if (this.#outgoing.push({ call, kind, payload }) === 1) queueMicrotask(() => this.#flush());
    this.#outgoingBytes += payload.length;
  }

  #flush(): void {
    if (this.#outgoing.length > 0 && this.state !== "closed") this.#socket.send(encodeFrames(this.#outgoing));
    this.#outgoing = [];
    this.#outgoingBytes = 0;
  }

  #receive(data: unknown): void {
    if (this.state === "closed") return;
    this.#heard = true;
    try {
      if (typeof data === "string") throw new Error("text");
      for (const frame of decodeFrames(new Uint8Array(data as ArrayBuffer))) {
        const { call, kind, payload } = frame;
        if (kind === HEARTBEAT) this.#watch(silenceLimitMs(payload));
        if (kind === GOING_AWAY) {
          this.state = "retired";
          for (const each of this.calls.values()) each.receive(frame);
        } else this.calls.get(call)?.receive(frame);
        if (kind !== RESULT && kind !== ERROR && kind !== END) continue;
        this.calls.delete(call);
        this.#abandoned.delete(call);
      }
    } catch {
      return this.close("the server sent a malformed frame");
    }
    if (this.state === "retired") this.retire();
    this.#events.changed();
  }
}
