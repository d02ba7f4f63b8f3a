import { codecOf } from "../postcard/library/codec-of.ts";
import type { InferType, InputType, Items, Schema, TupleSchema } from "../postcard/library/schema.ts";
import type { ServerFunction } from "../protocol/calls.ts";
import { idBytes } from "../protocol/wire.ts";
import { stub, type Send } from "./stub.ts";
import type { Transport } from "./transport.ts";

export interface RemoteOptions {
  /** For errors and the network tab. Default: the id. */
  name?: string;
  /** Default: the one that `configure` has set. */
  transport?: Transport;
}

const sendForeign: Send = (transport, request, call) => transport(request, { ...call, foreign: true });

/**
 * A typed stub for a function that no compiler has seen, such as one of a Rust `pu-239` server.
 * `args` is a `tuple` with a schema for each parameter.
 *
 * @example
 * const add = remote(18142343272683751701n, tuple(u64(), i32()), f32());
 * await add(1n, -2);
 */
export function remote<Parameters extends Items, Result extends Schema>(
  id: bigint,
  args: TupleSchema<Parameters>,
  result: Result,
  { name = `function ${id}`, transport }: RemoteOptions = {},
): ServerFunction<{ [I in keyof Parameters]: InputType<Parameters[I]> }, InferType<Result>> {
  if (typeof id !== "bigint" || BigInt.asUintN(64, id) !== id) {
    throw new TypeError(
      `remote() takes the id as a bigint from 0n to 2^64 - 1, got ${String(id)}. A number cannot hold 64 bits.`,
    );
  }
  if (args?.kind !== "tuple")
    throw new TypeError("remote() takes the parameters as a tuple: tuple(a, b), or tuple() for none.");
  if (typeof result?.kind !== "string")
    throw new TypeError("remote() takes the result's schema after the parameters: unit() for none.");
  const { write } = codecOf(args);
  const { length } = args.items;
  // As in any function, surplus arguments are ignored.
  const writeArguments: typeof write = (writer, given) =>
    write(
      writer,
      Array.from({ length }, (_, i) => (given as unknown[])[i]),
    );
  return stub(idBytes(id), name, writeArguments, codecOf(result).read, sendForeign, transport) as never;
}
