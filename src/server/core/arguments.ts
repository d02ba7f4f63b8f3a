/** Decodes a call's arguments within its function's limits. */
import { MAX_DEPTH, MAX_EMPTY_ELEMENTS } from "../../postcard/wire/limits.ts";
import { createReader, readToEnd, type Reader } from "../../postcard/wire/reader.ts";
import { Budget } from "../../protocol/budget/budget.ts";
import { chargeValue } from "../../protocol/budget/weigh-plain.ts";
import { chargePostcard } from "../../protocol/budget/weigh-postcard.ts";
import { mostWeight } from "../../protocol/budget/weight-bound.ts";
import type { FormatReader } from "../../protocol/format.ts";
import { typesOf } from "./endpoint.ts";
import type { Route } from "./service.ts";

/** Reads the rest of a request. Without `shared`, the call came alone and has its function's whole budget. */
export function readArguments(route: Route, reader: FormatReader, shared: Budget | undefined): unknown[] {
  reader.depthLeft = route.maxDepth ?? MAX_DEPTH;
  reader.emptyLeft = route.maxEmptyElements ?? MAX_EMPTY_ELEMENTS;
  if (shared || reader.bytes.length > route.lightBytes) charge(route, reader, shared);
  return readToEnd(route.endpoint.readArguments, reader) as unknown[];
}

function charge(route: Route, reader: FormatReader, shared: Budget | undefined): void {
  const { endpoint, maxDecodedBytes } = route;
  const { args } = typesOf(endpoint);
  const budget = shared?.startCall(maxDecodedBytes) ?? new Budget(maxDecodedBytes);
  if (endpoint.format) {
    reader.onValue = (value: unknown) => chargeValue(budget, value);
    reader.onPostcard = (postcard: Reader) => chargePostcard(budget, args, postcard);
    return;
  }
  const { bytes, pos } = reader;
  const most = mostWeight(args, bytes.length);
  if (most < maxDecodedBytes) route.lightBytes = Math.max(route.lightBytes, bytes.length);
  budget.chargeAtMost(most, (exact) => chargePostcard(exact, args, createReader(bytes, pos, route)));
}
