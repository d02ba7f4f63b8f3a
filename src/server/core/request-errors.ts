/** The errors for a request that cannot be read. */
import { explain, Misfit } from "../../postcard/wire/misfit.ts";
import { isRpcError, RpcError } from "../../protocol/errors.ts";
import { issueOf } from "../../protocol/issues.ts";
import { typesOf, type Endpoint } from "./endpoint.ts";

/** What a `wireType` or a format throws may quote all of its input, which the answer should not repeat. */
const MAX_REASON_CHARS = 4096;

export function tooLarge(limit: number, remark = ""): RpcError {
  const message = `the request is over the limit of ${limit} bytes (maxBodyBytes)${remark}`;
  return new RpcError("too_large", message, { limit });
}

function shortened(reason: string): string {
  return reason.length > MAX_REASON_CHARS ? `${reason.slice(0, MAX_REASON_CHARS)}…` : reason;
}

export function malformed(what: string, cause: unknown, data?: unknown): RpcError {
  if (isRpcError(cause)) return cause;
  return new RpcError("invalid_argument", `cannot decode ${what}: ${shortened(explain(cause))}`, data);
}

/** `malformed` for a function's arguments. If a value does not fit its type, the error has an issue for it. */
export function badArguments(endpoint: Endpoint, cause: unknown): RpcError {
  const what = `the arguments of ${endpoint.name}`;
  if (!(cause instanceof Misfit)) return malformed(what, cause);
  const { message, path } = issueOf(cause, typesOf(endpoint).args.elements);
  return malformed(what, cause, { issues: [{ message: shortened(message), path }] });
}
