import { RpcError } from "../../protocol/errors.ts";
import { frameSplitter, HEARTBEAT, type Frame } from "../../protocol/frames.ts";
import { FRAMES_TYPE } from "../../protocol/wire.ts";
import { mediaType } from "./exchange.ts";
import { silenceLimitMs } from "./silence.ts";

function withinMs<T>(limitMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error("the server has gone silent")), limitMs);
    void work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}

/** A response's frames as they arrive. The body is read only as fast as they are taken. */
export async function* responseFrames(response: Response): AsyncGenerator<Frame[]> {
  const reader = response.body?.getReader();
  try {
    const type = mediaType(response);
    if (!reader || type !== FRAMES_TYPE) {
      throw new RpcError("transport", `expected a response of frames, got ${type || "no content type"}`, {
        status: response.status,
      });
    }
    const split = frameSplitter();
    for (let limitMs = 0; ;) {
      const chunk = await (limitMs ? withinMs(limitMs, reader.read()) : reader.read());
      if (chunk.done) return;
      const frames = split(chunk.value);
      for (const { kind, payload } of frames) if (kind === HEARTBEAT) limitMs = silenceLimitMs(payload);
      yield frames;
    }
  } finally {
    // Cancelling a body that has failed rejects with the failure, which the caller already has.
    reader?.cancel().catch(() => {});
  }
}
