/** The slower ways to write a result, for a value that the function's generated codec has refused. */
import { loosen, looseName } from "../../postcard/layout/loosen.ts";
import { writeAny } from "../../postcard/wire/any.ts";
import { concat } from "../../postcard/wire/binary.ts";
import { Misfit } from "../../postcard/wire/misfit.ts";
import { writeString } from "../../postcard/wire/strings.ts";
import { encode, writeByte, type Bytes, type Write, type Writer } from "../../postcard/wire/writer.ts";
import { writeError, writingOthers } from "../../protocol/any-errors.ts";
import { reads } from "../../protocol/fit/index.ts";
import { LOOSE_MARK_BYTES, NAMED_TAG } from "../../protocol/loose-result.ts";
import type { ShowError } from "../../protocol/to-json.ts";
import { conform, leafCodec } from "./conform.ts";
import { typesOf } from "./endpoint.ts";
import type { Route } from "./service.ts";

const LOOSE_MARK: number[] = Array.from({ length: LOOSE_MARK_BYTES }, () => 255);

/** A value of a loose result that `unknown` has no member for. */
class Named {
  readonly name: string;
  readonly write: Write;
  readonly value: unknown;

  constructor(name: string, write: Write, value: unknown) {
    this.name = name;
    this.write = write;
    this.value = value;
  }
}

function withOthers(write: Write, show: ShowError): Write {
  return writingOthers(write, (writer: Writer, value: unknown) => {
    if (value instanceof Error) writeError(writer, show(value));
    else if (value instanceof Named) {
      writeByte(writer, NAMED_TAG);
      writeString(writer, value.name);
      value.write(writer, value.value);
    } else return false;
    return true;
  });
}

/** The result in its usual form, with the errors in it masked. Undefined if errors were not all that was in the way. */
export function encodeWithErrors(
  route: Route,
  value: unknown,
  show: ShowError,
): Bytes | Promise<Bytes> | undefined {
  try {
    return encode(withOthers(route.endpoint.writeResult, show), value, route);
  } catch (error) {
    if (route.endpoint.inferred) return undefined;
    throw error;
  }
}

function isReadAsUsual({ endpoint }: Route, bytes: Bytes): boolean {
  if (reads(typesOf(endpoint).result, bytes)) return true;
  if (!endpoint.format) return false;
  try {
    endpoint.format.module().decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** The form in `protocol/loose-result.ts`. `isTaken` says whether the caller would read some bytes as a usual result. */
export function encodeLoosely(
  route: Route,
  value: unknown,
  show: ShowError,
  isTaken = (bytes: Bytes): boolean => isReadAsUsual(route, bytes),
): Bytes | Promise<Bytes> {
  const { result, conversions } = typesOf(route.endpoint);
  const copy = conform(loosen(result), value, {
    conversions,
    maxDepth: route.maxDepth,
    custom: (layout, plain) => new Named(looseName(layout)!, writeAny, plain),
    leaf(layout, leaf) {
      const name = looseName(layout);
      return name ? new Named(name, leafCodec(layout).write, leaf) : leaf;
    },
  });
  const setApart = (bytes: Bytes): Bytes => {
    if (!isTaken(bytes)) return bytes;
    // Postcard refuses a message with a byte too many. Another format might not.
    const longer = concat([bytes, Uint8Array.of(0)]);
    if (!isTaken(longer)) return longer;
    throw new Misfit("expected the inferred type, got null or undefined in it. Write the result's type");
  };
  const bytes = encode(withOthers(writeAny, show), copy, route, LOOSE_MARK);
  return bytes instanceof Promise ? bytes.then(setApart) : setApart(bytes);
}
