/** Serves a caller from another build, whose types for a function differ from ours. */
import { Misfit } from "../../postcard/wire/misfit.ts";
import { createReader, type Reader } from "../../postcard/wire/reader.ts";
import type { Bytes } from "../../postcard/wire/writer.ts";
import type { Budget } from "../../protocol/budget/budget.ts";
import { RpcError } from "../../protocol/errors.ts";
import type { Bridge, Charge } from "../../protocol/fit/index.ts";
import type { Route } from "./service.ts";

/**
 * Writing a result for a caller may cost this many times what reading it did, and `RESULT_SLACK` more.
 * Protects time and memory from a caller whose type has thousands of optional fields for each row.
 */
const RESULT_GROWTH = 8;
const RESULT_SLACK = 2 ** 20;

/** A path may hold the caller's own text, which the answer should not repeat at any length. */
export const MAX_PATH_CHARS = 200;

/** The `unknown_function` that says that nothing ran, and that this server reads described calls. */
export function refusal(message: string): RpcError {
  return new RpcError("unknown_function", message, { adapts: true });
}

export function isRefusal({ code, data }: RpcError): boolean {
  return code === "unknown_function" && Boolean((data as { adapts?: unknown } | null | undefined)?.adapts);
}

export function changed({ endpoint }: Route, reason: string): RpcError {
  return refusal(`${endpoint.name} is from another build than its caller, and did not run: ${reason}`);
}

function misfitText(name: string, { path, message }: Misfit): string {
  return `${name}${path.slice(0, MAX_PATH_CHARS)} ${message}`;
}

/** The rest of a request, as the bytes that a caller of our own build would have sent. */
export function adaptArguments(route: Route, { args }: Bridge, reader: Reader, budget: Budget): Bytes {
  const charge: Charge = (weight) => budget.charge(weight);
  const value = args.read(createReader(reader.bytes, reader.pos, route), charge);
  try {
    return args.write(value, charge);
  } catch (error) {
    throw error instanceof Misfit ? changed(route, misfitText("arguments", error)) : error;
  }
}

export function outdated({ endpoint }: Route, reason: string): RpcError {
  return new RpcError(
    "outdated_result",
    `${endpoint.name} ran, but its caller is from another build and cannot take its result: ${reason}`,
  );
}

/** Whether the caller would take these bytes for a result of its own type. */
export function callerReads(route: Route, { result }: Bridge, bytes: Bytes): boolean {
  let allowed = RESULT_SLACK;
  return result.receiverReads(bytes, (weight) => {
    if ((allowed -= weight) < 0)
      throw outdated(route, "it would cost too much to write in the caller's type");
  });
}

/** A result, or a stream's item, as the caller's build reads it. */
export function adaptResult(route: Route, { result }: Bridge, bytes: Bytes): Bytes {
  let allowed = RESULT_SLACK;
  const earn: Charge = (weight) => void (allowed += RESULT_GROWTH * weight);
  const spend: Charge = (weight) => {
    if ((allowed -= weight) < 0)
      throw outdated(route, "it would cost too much to write in the caller's type");
  };
  const value = result.read(createReader(bytes, 0, route), earn);
  try {
    return result.write(value, spend);
  } catch (error) {
    throw error instanceof Misfit ? outdated(route, misfitText("result", error)) : error;
  }
}
