/** The server for a transport of the user's own: bytes in, bytes out. */
import { concat, isBytes } from "../../postcard/wire/binary.ts";
import { describe } from "../../postcard/wire/misfit.ts";
import type { Bytes } from "../../postcard/wire/writer.ts";
import { RpcError } from "../../protocol/errors.ts";
import { BATCH_ID } from "../../protocol/wire.ts";
import { finish, openStream, pumpStream } from "./answer.ts";
import { startBatch } from "./batch.ts";
import { decodeCall } from "./decode-call.ts";
import { Outbox } from "./outbox.ts";
import { plainPeer, type CallSource } from "./peer.ts";
import { decodeUpload, isUpload, oneChunk, RequestBody } from "./request-body.ts";
import type { Service } from "./service.ts";
import { WireCall } from "./wire-call.ts";

/** Answers with frames, all at once. That cannot suit an endless stream, so their size is limited. */
async function gather(
  service: Service,
  source: CallSource,
  start: (stop: AbortSignal) => Outbox | Promise<Outbox>,
): Promise<Bytes> {
  const controller = new AbortController();
  const outbox = await start(
    source.signal ? AbortSignal.any([source.signal, controller.signal]) : controller.signal,
  );
  const chunks: Bytes[] = [];
  let size = 0;
  for (let chunk; (chunk = await outbox.take()); chunks.push(chunk)) {
    if ((size += chunk.length) <= service.maxSharedBytes) continue;
    controller.abort();
    outbox.end();
    throw new RpcError(
      "too_large",
      `dispatch answers a stream whole, and this one passed ${service.maxSharedBytes} bytes. Use http() or websocket().`,
    );
  }
  return concat(chunks);
}

export async function dispatch(service: Service, request: Uint8Array, source: CallSource): Promise<Bytes> {
  const peer = plainPeer(source);
  const call = new WireCall(service, peer);
  try {
    if (!isBytes(request))
      throw new RpcError("invalid_argument", `dispatch takes a Uint8Array, got ${describe(request)}`);
    if (isUpload(request)) {
      const body = new RequestBody(oneChunk(request));
      await decodeUpload(call, body, await body.head(service));
    } else if (request[0] !== BATCH_ID) decodeCall(call, request);
    if (call.endpoint && !call.endpoint.stream) return await finish(call, await call.run(call.route!.use));
  } catch (thrown) {
    throw call.fail(thrown).error;
  }
  return gather(service, source, async (signal) => {
    Object.assign(peer, { signal: () => signal, gone: () => signal.aborted });
    try {
      if (!call.endpoint) return startBatch(service, peer, request).outbox;
      const outbox = new Outbox();
      void pumpStream({ call, outbox, number: 0, carrier: "request" }, await openStream(call)).then(() =>
        outbox.end(),
      );
      return outbox;
    } catch (thrown) {
      throw call.fail(thrown).error;
    }
  });
}
