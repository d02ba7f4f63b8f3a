/** The streams that are being answered now, so that a server which stops, or whose code changes, can tell their callers. */
import { encodeError } from "../../protocol/error-body.ts";
import type { RpcError } from "../../protocol/errors.ts";
import {
  afterThisTurn,
  encodeCount,
  ERROR,
  GOING_AWAY,
  HEARTBEAT,
  NO_PAYLOAD,
} from "../../protocol/frames.ts";
import type { Outbox } from "./outbox.ts";
import type { Service } from "./service.ts";
import type { WireCall } from "./wire-call.ts";

export interface OpenStream {
  call: WireCall;
  outbox: Outbox;
  /** The call number of its frames. */
  number: number;
  /** A `subscription` is an HTTP request that has asked to hear when its stream opens, and when to move on. */
  carrier: "request" | "subscription" | "socket" | "batch";
}

interface Registry {
  streams: Set<OpenStream>;
  /** The services that are stopping. */
  leaving: WeakSet<Service>;
  /** Set in development. */
  onOpen?: (stream: OpenStream) => void;
}

// Shared by all copies of the package in a process: a framework's dev server loads a new one after an edit.
export const registry: Registry = /* @__PURE__ */ (() =>
  ((globalThis as { [key: symbol]: Registry | undefined })[Symbol.for("pu-239.streams.v1")] ??= {
    streams: new Set(),
    leaving: new WeakSet(),
  }))();

/** Notes a stream whose first item is about to be asked for. The function that it returns forgets the stream. */
export function trackStream(stream: OpenStream): () => void {
  const { call, outbox, number, carrier } = stream;
  registry.streams.add(stream);
  registry.onOpen?.(stream);
  if (registry.leaving.has(call.service)) askToMoveOn(stream);
  // By the end of this turn the body has run as far as its first wait, or has thrown and is no longer listed.
  if (carrier === "subscription" || carrier === "socket")
    afterThisTurn(() => {
      // Over HTTP the heartbeat also starts the client's watch for silence. A socket has had one already.
      const isNeeded = carrier === "subscription" || call.responseBytes === 0;
      if (isNeeded && registry.streams.has(stream))
        outbox.push(number, HEARTBEAT, encodeCount(call.service.heartbeatMs));
    });
  return () => void registry.streams.delete(stream);
}

/** A socket is told as a whole, by its session. */
function askToMoveOn({ outbox, number, carrier }: OpenStream): void {
  if (carrier === "subscription") outbox.push(number, GOING_AWAY, NO_PAYLOAD);
}

/** Asks the subscriptions of a service that is stopping to call again, and so reach another server. Other streams go on. */
export function handOverStreams(service: Service): void {
  registry.leaving.add(service);
  for (const stream of registry.streams) if (stream.call.service === service) askToMoveOn(stream);
}

/** Fails a stream for its caller, and has a subscription call again. The body stops once the caller has left. */
export function interruptStream(stream: OpenStream, error: RpcError): void {
  const { outbox, number, carrier } = stream;
  registry.streams.delete(stream);
  if (carrier === "subscription" || carrier === "socket") outbox.push(number, GOING_AWAY, NO_PAYLOAD);
  outbox.push(number, ERROR, encodeError(error));
}
