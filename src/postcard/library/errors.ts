import { explain, Misfit } from "../wire/misfit.ts";
import { isStackOverflow, STACK_FULL } from "../wire/nesting.ts";

interface Place {
  path?: string;
  offset?: number;
  cause?: unknown;
}

/** A value that does not fit its schema, or a schema or option that makes no sense. */
export class SerializeError extends Error {
  override name = "SerializeError";
  /** Where in the value, such as `users[3].age`. Empty for the value itself. */
  readonly path: string;

  constructor(message: string, place: Place = {}) {
    super(message, place);
    this.path = place.path ?? "";
  }
}

/** Bytes that do not fit their schema, or a schema or option that makes no sense. */
export class DeserializeError extends Error {
  override name = "DeserializeError";
  /** Where in the value, such as `users[3].age`. Empty for the value itself. */
  readonly path: string;
  /** Where the bad bytes start, counted from the start of the input. */
  readonly offset: number;

  constructor(message: string, place: Place = {}) {
    super(message, place);
    this.path = place.path ?? "";
    this.offset = place.offset ?? 0;
  }
}

function account(error: unknown): [text: string, place: Place] {
  const text = explain(error);
  if (error instanceof Misfit) {
    return [text, { path: error.path.replace(/^\./, ""), ...("cause" in error && { cause: error.cause }) }];
  }
  return [isStackOverflow(error) ? STACK_FULL : text, { cause: error }];
}

/** The public form of whatever was thrown while a value was written. */
export function serializeError(error: unknown, Failure = SerializeError): SerializeError {
  const [text, place] = account(error);
  return new Failure(`cannot serialize: ${text}`, place);
}

/** The public form of whatever was thrown while bytes were read. `reached` is how far reading got. */
export function deserializeError(error: unknown, reached = 0, Failure = DeserializeError): DeserializeError {
  const [text, place] = account(error);
  const offset = (error instanceof Misfit ? error.offset : undefined) ?? reached;
  const suffix = ` (byte ${offset})`;
  return new Failure(`cannot deserialize: ${text.endsWith(suffix) ? text : text + suffix}`, {
    ...place,
    offset,
  });
}
