/** Compares us with what the Rust crate recorded. It needs no test runner, so that other processes can run it. */
import assert from "node:assert/strict";
import { DeserializeError } from "pu-239/postcard";
import { bytesOf, hexOf } from "../support/hex.ts";
import { framings, schemas } from "./vector-schemas.ts";

export interface Vector {
  schema: string;
  framing: string;
  hex: string;
  value?: unknown;
  bytesRead?: number;
  error?: string;
}

export interface Vectors {
  written: Vector[];
  read: Vector[];
}

/** Undoes the `$` forms in which Rust writes what JSON lacks. */
export function revive(json): unknown {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map(revive);
  if ("$undefined" in json) return undefined;
  if ("$bigint" in json) return BigInt(json.$bigint);
  if ("$number" in json) return Number(json.$number);
  if ("$bytes" in json) return bytesOf(json.$bytes);
  if ("$set" in json) return new Set(json.$set.map(revive));
  if ("$map" in json) return new Map(json.$map.map(revive));
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, revive(value)]));
}

/** We read the same value from the same bytes as Rust did, or refuse them as it did. */
export function checkRead({ schema, framing, hex, value, error, bytesRead = hex.length / 2 }: Vector): void {
  const input = `${schema} ${framing} ${hex}`;
  const result = framings[framing].read(schemas[schema], bytesOf(hex));
  if (error)
    assert.ok(!result.ok && result.error instanceof DeserializeError, `Rust refuses ${input}: ${error}`);
  else
    assert.deepEqual({ input, ...result }, { input, ok: true, value: { value: revive(value), bytesRead } });
}

export function checkWritten(vector: Vector): void {
  const { schema, framing, hex, value } = vector;
  assert.equal(hexOf(framings[framing].write(schemas[schema], revive(value)), ""), hex);
  checkRead(vector);
}
