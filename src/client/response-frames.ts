import { RpcError } from "../protocol/errors.ts";
import { frameSplitter, type Frame } from "../protocol/frames.ts";
import { FRAMES_TYPE } from "../protocol/wire.ts";

/** A response's frames as they arrive. The body is read only as fast as they are taken. */
export async function* responseFrames(response: Response): AsyncGenerator<Frame[]> {
  const reader = response.body?.getReader();
  try {
    const type = response.headers.get("content-type");
    if (!reader || type !== FRAMES_TYPE) {
      throw new RpcError("transport", `expected a response of frames, got ${type}`, {
        status: response.status,
      });
    }
    const split = frameSplitter();
    for (let chunk; !(chunk = await reader.read()).done;) yield split(chunk.value);
  } finally {
    // Cancelling a body that has failed rejects with the failure, which the caller already has.
    reader?.cancel().catch(() => {});
  }
}
