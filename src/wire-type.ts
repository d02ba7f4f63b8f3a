/** A type of the user's own, with the plain type that it travels as. */
export interface WireType<Own, Plain> {
  is(value: unknown): boolean;
  encode(value: Own): Plain;
  decode(plain: Plain): Own;
}

interface Steps<Own, Plain> {
  encode: (value: NoInfer<Own>) => Plain;
  decode: (plain: Plain) => NoInfer<Own>;
  /** Tells a value of the type from any other, in place of `instanceof`. */
  is?: (value: unknown) => boolean;
}

/** True for an instance of another class that has every method of this one, as one from a second copy of a package has. */
function looksLike(type: object, value: unknown): boolean {
  const { prototype } = type as { prototype?: object };
  const members = Object.getOwnPropertyNames(prototype ?? {}).filter((name) => name !== "constructor");
  return members.length > 0 && value instanceof Object && members.every((name) => name in value);
}

/**
 * Lets instances of a class be arguments and results. Export it from the module that the config's `types` names.
 * `decode` gets a caller's input: it should throw on what it cannot take.
 *
 * @example
 * export const decimal = wireType(Decimal, { encode: (d) => d.toString(), decode: (text) => new Decimal(text) });
 */
export function wireType<Own, Plain>(
  type: { prototype: NoInfer<Own> } & (abstract new (...args: never) => Own),
  conversion: Steps<Own, Plain>,
): WireType<Own, Plain>;
/** For a class whose constructor is private. */
export function wireType<Own, Plain>(
  type: { prototype: Own },
  conversion: Steps<Own, Plain>,
): WireType<Own, Plain>;
/**
 * For a type with no class at run time. The type is the one that `decode` returns.
 *
 * @example
 * export const day = wireType({ is: dayjs.isDayjs, encode: (d: Dayjs) => d.toDate(), decode: (date) => dayjs(date) });
 */
export function wireType<Own, Plain>(conversion: {
  is: (value: unknown) => boolean;
  encode: (value: Own) => Plain;
  decode: (plain: Plain) => Own;
}): WireType<Own, Plain>;
export function wireType(
  type: object,
  steps = type as Steps<unknown, unknown>,
): WireType<unknown, unknown> & { hintFor?(value: unknown): string | undefined } {
  const { is, encode, decode } = steps;
  if (is) return { is: (value) => Boolean(is(value)), encode, decode };
  if (!(Symbol.hasInstance in Object(type))) {
    throw new TypeError(
      "wireType() was given no class, so it cannot tell the type's values from others. For a type that has no class " +
        "at run time, give it a test: wireType({ is, encode, decode }).",
    );
  }
  return {
    is: (value) => value instanceof (type as new () => unknown),
    encode,
    decode,
    hintFor: (value) =>
      looksLike(type, value)
        ? 'an instance of another copy of its class. Give wireType() an "is" that takes both'
        : undefined,
  };
}
