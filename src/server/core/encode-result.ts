/** From what a function returned to what its caller is sent. */
import { loosen } from "../../postcard/layout/loosen.ts";
import { explain } from "../../postcard/wire/misfit.ts";
import { encode, type Bytes } from "../../postcard/wire/writer.ts";
import type { Bridge } from "../../protocol/fit/index.ts";
import { toJson } from "../../protocol/to-json.ts";
import { adaptResult, callerReads, outdated } from "./adaptation.ts";
import { typesOf } from "./endpoint.ts";
import { encodeLoosely, encodeWithErrors } from "./results.ts";
import { checkTypeArguments } from "./type-arguments.ts";
import type { WireCall } from "./wire-call.ts";

/** Encodes the result, or one item of a stream. */
export function encodeResult(call: WireCall, value: unknown): Bytes | Promise<Bytes> {
  return encodeChecked(call, check(call, value));
}

/** The result as a value for `JSON.stringify`. */
export async function resultToJson(call: WireCall, value: unknown): Promise<unknown> {
  const checked = check(call, value);
  // The codec is what checks a result against its type.
  await encodeChecked(call, checked);
  const { result, conversions } = typesOf(call.endpoint!);
  return toJson(call.isLoose ? loosen(result) : result, checked, conversions, (error) => call.show(error));
}

function check(call: WireCall, value: unknown): unknown {
  try {
    return checkTypeArguments(call.route!, "result", value);
  } catch (cause) {
    throw cannotEncode(call, cause);
  }
}

function encodeChecked(call: WireCall, value: unknown): Bytes | Promise<Bytes> {
  let own: Bytes | Promise<Bytes>;
  try {
    own = encode(call.endpoint!.writeResult, value, call.route);
  } catch {
    return encodeRefused(call, value);
  }
  return call.bridge ? adapt(call, own, call.bridge) : own;
}

/** The generated codec takes no `Error`, and no `null` or `undefined` that the type does not have. */
function encodeRefused(call: WireCall, value: unknown): Bytes | Promise<Bytes> {
  const route = call.route!;
  const { bridge } = call;
  const show = (error: Error): Error => call.show(error);
  let usual: Bytes | Promise<Bytes> | undefined;
  let loose: Bytes | Promise<Bytes> | undefined;
  try {
    usual = encodeWithErrors(route, value, show);
    if (!usual)
      loose = encodeLoosely(
        route,
        value,
        show,
        bridge && value == null ? (bytes) => callerReads(route, bridge, bytes) : undefined,
      );
  } catch (cause) {
    throw cannotEncode(call, cause);
  }
  if (usual) return bridge ? adapt(call, usual, bridge) : usual;
  call.isLoose = true;
  // A loose result cannot be rewritten for other types. One that is nothing at all has no need to be.
  if (!bridge || value == null) return loose!;
  if (loose instanceof Promise) loose.catch(() => {});
  throw outdated(route, "it has null or undefined where its inferred type has none");
}

function adapt(call: WireCall, own: Bytes | Promise<Bytes>, bridge: Bridge): Bytes | Promise<Bytes> {
  const rewrite = (bytes: Bytes): Bytes => adaptResult(call.route!, bridge, bytes);
  return own instanceof Promise ? own.then(rewrite) : rewrite(own);
}

function cannotEncode(call: WireCall, cause: unknown): Error {
  return new Error(`cannot encode the result of ${call.name}: ${explain(cause)}`, { cause });
}
