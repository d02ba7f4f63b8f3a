/** The server's side of one WebSocket, whatever the host. */
import { explain } from "../../postcard/wire/misfit.ts";
import type { Bytes } from "../../postcard/wire/writer.ts";
import { Budget } from "../../protocol/budget/budget.ts";
import { RpcError } from "../../protocol/errors.ts";
import {
  CALL,
  CANCEL,
  CREDIT,
  decodeCount,
  decodeFrames,
  ERROR,
  GOING_AWAY,
  NO_PAYLOAD,
  type Frame,
} from "../../protocol/frames.ts";
import { STREAM_WINDOW_ITEMS } from "../../protocol/wire.ts";
import { answerInFrames } from "../core/answer.ts";
import { Outbox } from "../core/outbox.ts";
import { SharedPeer, type Peer } from "../core/peer.ts";
import type { Service } from "../core/service.ts";
import { WireCall } from "../core/wire-call.ts";

export interface SocketLink {
  /** Resolves when the socket can take more. */
  send(message: Bytes): void | Promise<void>;
  /** It must not throw, whatever state the socket is in. */
  close(code: number, reason: string): void;
}

/**
 * A message may have this many frames, and four more for each call that may be in flight. A frame can be three
 * bytes, and refusing a call takes far longer than reading those, so the message's size does not bound its time.
 */
const SPARE_FRAMES = 4096;

/** A call in flight. If it is a stream, it may send `credit` more items. */
class SocketCall extends SharedPeer {
  credit = STREAM_WINDOW_ITEMS;
  #wake: (() => void) | undefined;

  spend(): Promise<void> | undefined {
    return --this.credit > 0 ? undefined : new Promise((resolve) => (this.#wake = resolve));
  }

  grant(items: number): void {
    this.credit += items;
    if (this.credit > 0) this.#wake?.();
  }

  override cancel(): void {
    super.cancel();
    this.#wake?.();
  }
}

export class SocketSession {
  /** The dev server swaps this when code changes. */
  service: Service;
  readonly #handshake: Peer;
  readonly #link: SocketLink;
  readonly #outbox = new Outbox();
  readonly #calls = new Map<number, SocketCall>();
  #closed = false;
  #budget: Budget | undefined;

  constructor(service: Service, handshake: Peer, link: SocketLink) {
    this.service = service;
    this.#handshake = handshake;
    this.#link = link;
    this.#outbox.beatEvery(service.heartbeatMs, true);
    this.#sendAll().catch(() => this.#refuse(1011, "cannot send"));
  }

  /** Takes a message. Anything but well-formed frames closes this connection. */
  receive(message: Uint8Array | string): void {
    if (this.#closed) return;
    if (typeof message === "string") return this.#refuse(1003, "expected a binary message");
    if (message.length > this.service.maxSharedBytes) return this.#refuse(1009, "the message is too large");
    try {
      let framesLeft = SPARE_FRAMES + 4 * this.service.maxCalls;
      for (const frame of decodeFrames(message)) {
        if (framesLeft-- === 0) this.#refuse(1009, "the message has too many frames (maxCalls)");
        if (this.#closed) return;
        this.#handle(frame);
      }
    } catch (error) {
      this.#refuse(1002, `malformed frame: ${explain(error)}`.slice(0, 120));
    }
  }

  /** Asks the client to make its next calls on a new connection. Those in flight go on. */
  goAway(): void {
    this.#outbox.push(0, GOING_AWAY, NO_PAYLOAD);
  }

  /** The socket has closed. */
  closed(): void {
    this.#closed = true;
    for (const call of this.#calls.values()) call.cancel();
    this.#outbox.end();
  }

  async #sendAll(): Promise<void> {
    for (let chunk; (chunk = await this.#outbox.take()) && !this.#closed;) await this.#link.send(chunk);
  }

  #refuse(code: number, reason: string): void {
    if (this.#closed) return;
    this.closed();
    this.#link.close(code, reason);
  }

  #handle({ call: number, kind, payload }: Frame): void {
    if (kind === CALL) this.#start(number, payload);
    else if (kind === CANCEL) this.#calls.get(number)?.cancel();
    else if (kind === CREDIT) this.#calls.get(number)?.grant(decodeCount(payload));
    else throw new Error(`unknown kind ${kind}`);
  }

  /** One read from the network can hold hundreds of messages. They are handled without a pause, so they count as one. */
  #currentBudget(): Budget {
    if (!this.#budget) queueMicrotask(() => (this.#budget = undefined));
    return (this.#budget ??= new Budget(this.service.maxDecodedBytes));
  }

  #start(number: number, request: Uint8Array): void {
    const { service } = this;
    const outbox = this.#outbox;
    if (this.#calls.has(number)) throw new Error(`call ${number} is already in flight`);
    // A client that keeps to its limit of calls never has this many answers unread.
    if (
      outbox.waitingFrames > 2 * service.maxCalls + STREAM_WINDOW_ITEMS &&
      outbox.waitingBytes > service.maxSharedBytes
    ) {
      return this.#refuse(1008, "the client is not reading its answers");
    }
    const peer = new SocketCall(this.#handshake);
    const call = new WireCall(service, peer, this.#currentBudget());
    if (this.#calls.size >= service.maxCalls) {
      const refusal = new RpcError(
        "rate_limited",
        `the socket is at its limit of ${service.maxCalls} calls in flight (maxCalls)`,
      );
      return outbox.push(number, ERROR, call.fail(refusal).body);
    }
    this.#calls.set(number, peer);
    void answerInFrames(call, request, outbox, number, () => peer.spend()).then(() =>
      this.#calls.delete(number),
    );
  }
}
