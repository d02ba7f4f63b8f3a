/** The errors for a request that cannot be read. */
import { explain } from "../../postcard/wire/misfit.ts";
import { isRpcError, RpcError } from "../../protocol/errors.ts";

/** What a `wireType` or a format throws may quote all of its input, which the answer should not repeat. */
const MAX_REASON_CHARS = 4096;

export function tooLarge(limit: number, remark = ""): RpcError {
  const message = `the request is over the limit of ${limit} bytes (maxBodyBytes)${remark}`;
  return new RpcError("too_large", message, { limit });
}

export function malformed(what: string, cause: unknown): RpcError {
  if (isRpcError(cause)) return cause;
  const reason = explain(cause);
  const shown = reason.length > MAX_REASON_CHARS ? `${reason.slice(0, MAX_REASON_CHARS)}…` : reason;
  return new RpcError("invalid_argument", `cannot decode ${what}: ${shown}`);
}
