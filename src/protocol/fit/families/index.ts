import type { Family } from "../family.ts";
import type { Member, MemberKind } from "../members.ts";
import { arrays } from "./arrays.ts";
import { maps, registered, sets } from "./containers.ts";
import { objects } from "./objects.ts";
import { opaque } from "./opaque.ts";
import { parameters } from "./parameters.ts";
import { primitives } from "./primitives.ts";

/**
 * A new kind of layout does not compile until it has a row here. It may join a family, or bring its own.
 * A kind that only chooses among other layouts belongs in `members.ts` instead.
 */
const FAMILIES = {
  literal: primitives,
  bool: primitives,
  u8: primitives,
  u16: primitives,
  u32: primitives,
  u64: primitives,
  u128: primitives,
  i8: primitives,
  i16: primitives,
  i32: primitives,
  i64: primitives,
  i128: primitives,
  fixedInt: primitives,
  f32: primitives,
  f64: primitives,
  bigint: primitives,
  char: primitives,
  string: primitives,
  pattern: primitives,
  date: opaque,
  url: opaque,
  bytes: opaque,
  buffer: opaque,
  arrayBuffer: opaque,
  typedArray: opaque,
  blob: opaque,
  file: opaque,
  seq: arrays,
  tuple: arrays,
  set: sets,
  map: maps,
  struct: objects,
  custom: registered,
} satisfies Record<MemberKind, unknown>;

export function familyOf(member: Member): Family {
  return (member.kind === "tuple" && member.parameters ? parameters : FAMILIES[member.kind]) as Family;
}
