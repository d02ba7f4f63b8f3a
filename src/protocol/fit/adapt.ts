/**
 * Rewrites a message from one layout to another. It goes from bytes to bytes, so a function's own codecs still
 * check all that it is given, and a caller is sent nothing that those codecs have not written.
 */
import type { Layout, Literal } from "../../postcard/layout/layout.ts";
import { badBytes, Misfit, within } from "../../postcard/wire/misfit.ts";
import { readToEnd, type Reader } from "../../postcard/wire/reader.ts";
import { encode, writeVarint, type Bytes, type Writer } from "../../postcard/wire/writer.ts";
import { familyOf } from "./families/index.ts";
import { append } from "./families/opaque.ts";
import { NOT_IN_TYPE, refuse, type Reading, type Value, type Writing } from "./family.ts";
import type { Matcher } from "./matcher.ts";
import { readMember, STEP, type Charge, type Choice } from "./members.ts";

/** What a `Value` weighs, with its place in its container. */
const VALUE = 128;
/** More for an object, an array or the like, which is held in several allocations. */
const CONTAINER = 128;
/** A member that was tried in vain, which costs an exception. */
const FAILED_TRY = 2048;
/** `maxDepth` counts the levels of a recursive type, and one of those is a few values deep. */
const VALUES_PER_LEVEL = 4;
/** For the nesting that is not recursion, and which `maxDepth` does not count. */
const PLAIN_LEVELS = 64;

/** Reads a whole message. It throws a `Misfit` if the bytes are not of the layout. */
export function readValue(matcher: Matcher, root: Layout, reader: Reader): Value {
  // Such a message is not taken apart. Its bytes stand for it, and the receiver's codec checks them.
  if (matcher.isUnchanged)
    return {
      among: matcher.choices(root),
      member: { kind: "bytes" },
      content: reader.bytes.subarray(reader.pos),
    };
  const { charge } = matcher;
  let depthLeft = VALUES_PER_LEVEL * reader.depthLeft + PLAIN_LEVELS;
  const reading: Reading = {
    reader,
    charge,
    part(layout) {
      charge(VALUE);
      if (depthLeft-- <= 0) badBytes(reader.pos, "nesting within maxDepth", "more");
      const member = readMember(layout, reader, charge);
      const content = familyOf(member).read(member, reading);
      if (typeof content === "object" && content !== null) charge(CONTAINER);
      depthLeft++;
      return { among: matcher.choices(layout), member, content };
    },
  };
  return readToEnd(() => reading.part(root), reader);
}

class Rewriting implements Writing {
  readonly trims: boolean;
  readonly charge: Charge;
  readonly writer: Writer;
  trimmed = 0;
  readonly #matcher: Matcher;

  constructor(matcher: Matcher, writer: Writer) {
    this.trims = matcher.trims;
    this.charge = matcher.charge;
    this.writer = writer;
    this.#matcher = matcher;
  }

  once<T>(from: Layout, to: Layout, make: () => T): T {
    return this.#matcher.once(from, to, make);
  }

  part(step: string | number, value: Value, to: Layout): void {
    try {
      const choices = this.#matcher.choices(to);
      const literal = choices.literals.size > 0 && choices.literals.get(value.content as Literal);
      if (literal) return this.#writeTags(literal);
      const partners = this.#matcher.partners(value.member, value.among, choices);
      if (partners.length === 1) this.#writeAs(value, partners[0]!);
      else this.#writeBest(value, partners);
    } catch (error) {
      throw within(error, step);
    }
  }

  #writeTags({ tags }: Choice): void {
    this.charge(STEP + tags.length);
    for (const tag of tags) writeVarint(this.writer, tag);
  }

  #writeAs({ member, content }: Value, choice: Choice): void {
    this.#writeTags(choice);
    familyOf(member).write(content, member, choice.member, this);
  }

  /** Of the members that hold the value, the one that keeps most of it wins, and then the first. */
  #writeBest(value: Value, partners: Choice[]): void {
    const { writer, trimmed } = this;
    const start = writer.pos;
    let best: { bytes: Uint8Array; trimmed: number } | undefined;
    let failure: Misfit | undefined;
    for (const partner of partners) {
      try {
        this.#writeAs(value, partner);
        if (this.trimmed === trimmed) return;
        this.charge(VALUE + writer.pos - start);
        if (!best || this.trimmed < best.trimmed)
          best = { bytes: writer.bytes.slice(start, writer.pos), trimmed: this.trimmed };
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        this.charge(FAILED_TRY);
        failure ??= error;
      }
      writer.pos = start;
      this.trimmed = trimmed;
    }
    if (!best && failure) throw failure;
    if (!best) refuse(NOT_IN_TYPE);
    append(writer, best.bytes);
    this.trimmed = best.trimmed;
  }
}

/** Writes a value in another layout. It throws a `Misfit`, with the path, if the value does not fit. */
export function writeValue(matcher: Matcher, value: Value, to: Layout): Bytes {
  if (matcher.isUnchanged) return value.content as Bytes;
  return encode((writer) => new Rewriting(matcher, writer).part("", value, to), undefined) as Bytes;
}
