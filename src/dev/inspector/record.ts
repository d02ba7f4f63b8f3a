/** Describes a finished call for the inspector and the terminal. It runs beside the functions, which may be in a Worker. */
import { isRpcError } from "../../protocol/errors.ts";
import { isRedirect } from "../../protocol/redirect.ts";
import { toJson } from "../../protocol/to-json.ts";
import { typesOf } from "../../server/core/endpoint.ts";
import type { CallEvent } from "../../server/core/options.ts";
import type { WireCall } from "../../server/core/wire-call.ts";
import { warnOfDroppedProperties } from "../dropped-properties.ts";
import type { CallRecord } from "./messages.ts";

/** These bound the memory that the record of calls takes. */
const MAX_SHOWN_CHARS = 20_000;
const MAX_REPLAY_BYTES = 64 * 1024;

function show(value: unknown): string {
  const util = (globalThis as Partial<typeof globalThis>).process?.getBuiltinModule?.("node:util");
  const text = util
    ? util.inspect(value, { depth: 6, maxArrayLength: 50, maxStringLength: 2000, breakLength: 72 })
    : "(To show values, this runtime needs node:util. On Workers, set the nodejs_compat flag.)";
  return text.length > MAX_SHOWN_CHARS ? `${text.slice(0, MAX_SHOWN_CHARS)}…` : text;
}

function showError(error: unknown): string {
  if (isRedirect(error)) return `(a redirect to ${error.data.location})`;
  if (!isRpcError(error)) return error instanceof Error ? (error.stack ?? error.message) : show(error);
  return `${error.code}: ${error.message}${error.data === undefined ? "" : `\n${show(error.data)}`}`;
}

/** The arguments as the form takes them, if they can be sent again. */
async function replayOf({ endpoint, args, requestBytes }: WireCall): Promise<string | undefined> {
  if (!endpoint || endpoint.stream || endpoint.upload !== undefined || requestBytes > MAX_REPLAY_BYTES)
    return undefined;
  const types = typesOf(endpoint);
  // Arguments that failed to decode, or that the function has changed, may not fit their types.
  return toJson(types.args, args, types.conversions, (error) => error).then(
    (json) => JSON.stringify(json),
    () => undefined,
  );
}

export async function recordOf(event: CallEvent): Promise<CallRecord> {
  warnOfDroppedProperties(event);
  const { result, error, context, ...figures } = event;
  const call = context as WireCall;
  const { stream, qualifiedName } = call.endpoint ?? {};
  const answer =
    figures.outcome !== "ok" ? showError(error) : stream ? "(a stream, which has ended)" : show(result);
  return {
    ...figures,
    qualifiedName,
    args: show(call.args),
    answer,
    at: Date.now(),
    replay: await replayOf(call),
  };
}
