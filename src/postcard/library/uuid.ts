import { badValue, Misfit } from "../wire/misfit.ts";
import { bytes, custom } from "./builders.ts";
import type { CustomSchema } from "./schema.ts";

const UUID = {
  encode(text: string): Uint8Array {
    if (typeof text !== "string" || !/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text))
      badValue("a UUID", text);
    return Uint8Array.from(text.match(/\w\w/g)!, (pair) => parseInt(pair, 16));
  },
  decode(raw: Uint8Array): string {
    if (raw.length !== 16) throw new Misfit(`expected the 16 bytes of a UUID, got ${raw.length}`);
    const hex = Array.from(raw, (byte) => byte.toString(16).padStart(2, "0")).join("");
    return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  },
};

/**
 * Rust's `uuid::Uuid`: a string with hyphens, which is read in lower case.
 * @example serialize(uuid(), crypto.randomUUID()) // 10, and then 16 bytes
 */
export function uuid(): CustomSchema<string> {
  return custom("UUID", bytes(), UUID);
}
