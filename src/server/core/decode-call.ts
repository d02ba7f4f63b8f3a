/** From a request's bytes to its function and arguments. */
import { createReader, type Reader } from "../../postcard/wire/reader.ts";
import { readString } from "../../postcard/wire/strings.ts";
import { readU64 } from "../../postcard/wire/wide-numbers.ts";
import { Budget } from "../../protocol/budget/budget.ts";
import { RpcError } from "../../protocol/errors.ts";
import { DESCRIBED_ID, FORMAT_ID } from "../../protocol/wire.ts";
import { adaptArguments, changed, refusal } from "./adaptation.ts";
import { readArguments } from "./arguments.ts";
import { readDescribedCall } from "./described-call.ts";
import { badArguments, malformed } from "./request-errors.ts";
import type { WireCall } from "./wire-call.ts";

/** "[" and "{". As ids they are reserved, so no client sends them. */
const JSON_STARTS = [91, 123];

/** Reads a plain or described request into `call`. `withUpload` says that an upload's content follows it. */
export function decodeCall(call: WireCall, request: Uint8Array, withUpload = false): void {
  call.requestBytes = request.length;
  try {
    if (request[0] === DESCRIBED_ID) decodeDescribed(call, request, withUpload);
    else decodePlain(call, request, withUpload);
  } catch (error) {
    throw call.endpoint ? badArguments(call.endpoint, error) : malformed("the request", error);
  }
}

function decodePlain(call: WireCall, request: Uint8Array, withUpload: boolean): void {
  const { service } = call;
  const start = request[0] === FORMAT_ID ? 1 : 0;
  const reader = createReader(request, start);
  const route = service.readRoute(reader);
  const format = start ? readString(reader) : undefined;
  if (format !== service.format) {
    const [theirs, ours] = [format, service.format].map((name) =>
      JSON.stringify(name?.slice(0, 100) ?? "postcard"),
    );
    throw new RpcError(
      "invalid_argument",
      `the client sends the format ${theirs}, but the server takes ${ours}. Build both with the same "format".`,
    );
  }
  if (!route) {
    const id = readU64(createReader(request, start));
    const hint = JSON_STARTS.includes(request[0]!)
      ? 'The body looks like JSON, which needs "content-type: application/json".'
      : "The client may be from another build.";
    throw refusal(`no server function has the id ${id}. ${hint}`);
  }
  call.select(route, request.length);
  acceptArguments(call, reader, withUpload, call.sharedBudget);
}

function decodeDescribed(call: WireCall, request: Uint8Array, withUpload: boolean): void {
  const { service, sharedBudget } = call;
  const reader = createReader(request, 1);
  const { route, start, theirs } = readDescribedCall(service, reader);
  call.describedBytes = start;
  call.adapted = theirs !== undefined;
  call.select(route, request.length);
  if (!theirs) return acceptArguments(call, reader, withUpload, sharedBudget);

  const { stream = false, upload } = route.endpoint;
  if (theirs.stream !== stream) throw changed(route, "it is a stream in only one of them");
  if (withUpload !== (upload !== undefined)) throw changed(route, "it takes an upload in only one of them");
  const budget = sharedBudget?.startCall(route.maxDecodedBytes) ?? new Budget(route.maxDecodedBytes);
  call.bridge = service.bridges.get(route, theirs.description, budget);
  acceptArguments(call, createReader(adaptArguments(route, call.bridge, reader, budget)), withUpload, budget);
}

function acceptArguments(
  call: WireCall,
  reader: Reader,
  withUpload: boolean,
  budget: Budget | undefined,
): void {
  if (withUpload !== (call.endpoint!.upload !== undefined)) {
    throw new RpcError(
      "invalid_argument",
      `${call.name} ${withUpload ? "takes no upload" : "takes an upload, and the request has none"}`,
    );
  }
  call.accept(readArguments(call.route!, reader, budget));
}
