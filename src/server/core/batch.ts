import { Budget } from "../../protocol/budget/budget.ts";
import { RpcError } from "../../protocol/errors.ts";
import { afterThisTurn, CALL, decodeFrames, type Frame } from "../../protocol/frames.ts";
import { answerInFrames, type Answering } from "./answer.ts";
import { Outbox } from "./outbox.ts";
import { SharedPeer, type Peer } from "./peer.ts";
import { malformed, tooLarge } from "./request-errors.ts";
import type { Service } from "./service.ts";
import { WireCall } from "./wire-call.ts";

function readBatch(service: Service, request: Uint8Array): Frame[] {
  if (request.length > service.maxSharedBytes) throw tooLarge(service.maxSharedBytes);
  const frames: Frame[] = [];
  try {
    for (const frame of decodeFrames(request, 1)) {
      if (frame.kind !== CALL) throw new Error(`expected a call frame, got kind ${frame.kind}`);
      if (frames.push(frame) > service.maxCalls) {
        throw new RpcError(
          "too_large",
          `the batch is over the limit of ${service.maxCalls} calls (maxCalls)`,
        );
      }
    }
  } catch (error) {
    throw malformed("the batch", error);
  }
  return frames;
}

/** Starts all of a batch's calls, or none if the batch is malformed. Their frames arrive in the outbox. */
export function startBatch(service: Service, parent: Peer, request: Uint8Array): Answering {
  const frames = readBatch(service, request);
  const outbox = new Outbox();
  const budget = new Budget(service.maxDecodedBytes);
  const running = new Set<SharedPeer>();
  const done = new Promise<void>((resolve) => {
    const endIfIdle = (): void => {
      if (running.size > 0) return;
      outbox.end();
      resolve();
    };
    for (const { call, payload } of frames) {
      const peer = new SharedPeer(parent);
      running.add(peer);
      void answerInFrames(new WireCall(service, peer, budget), payload, outbox, call).then(() => {
        running.delete(peer);
        endIfIdle();
      });
    }
    endIfIdle();
  });
  const cancel = (): void => {
    for (const peer of running) peer.cancel();
    outbox.end();
  };
  // Many batches end within this turn, and those need no signal and no heartbeat.
  afterThisTurn(() => {
    if (running.size === 0) return;
    if (parent.gone()) return cancel();
    parent.signal().addEventListener("abort", cancel);
    outbox.beatEvery(service.heartbeatMs);
  });
  return { outbox, done };
}
