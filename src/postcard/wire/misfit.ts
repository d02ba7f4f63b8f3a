/**
 * A value or a run of bytes that does not fit its layout. It gathers its path as it travels up through the
 * codecs, which costs nothing while all is well. Each entry point turns it into its own public error.
 */
export class Misfit extends Error {
  path = "";
  /** Where in the input the bad bytes start. Absent when encoding. */
  declare offset?: number;
}

/** A short account of a value, safe to put in a log line. */
export function describe(value: unknown): string {
  if (value == null) return String(value);
  if (typeof value === "string") return `string ${JSON.stringify(value.slice(0, 40))}`;
  if (Object(value) === value) return {}.toString.call(value).slice(8, -1);
  return `${typeof value} ${String(value as number)}`;
}

export function badValue(expected: string, value: unknown): never {
  throw new Misfit(`expected ${expected}, got ${describe(value)}`);
}

export function badBytes(offset: number, expected: string, got: string | number): never {
  throw Object.assign(new Misfit(`expected ${expected}, got ${got} (byte ${offset})`), { offset });
}

/** Puts a step (`.name`, or a position) in front of a misfit's path, and returns the error to throw again. */
export function within(error: unknown, step: string | number): unknown {
  if (error instanceof Misfit) error.path = (typeof step === "number" ? `[${step}]` : step) + error.path;
  return error;
}

/** `at users[3].age expected u8, got …`. The path of a cyclic value is cut short. */
export function explain(error: unknown): string {
  const { path, message = String(error) } = Object(error) as Partial<Misfit>;
  return error instanceof Misfit && path ? `at ${path.replace(/^\./, "").slice(0, 200)} ${message}` : message;
}
