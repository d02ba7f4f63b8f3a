/** What the `try…` functions return in place of throwing. */
export type Result<T, E = Error> = { ok: true; value: T } | { ok: false; error: E };

export function ok<T>(value: T): Result<T, never> {
  return { ok: true, value };
}

export function err<E extends Error>(error: E): Result<never, E> {
  return { ok: false, error };
}

/** Returns the value, or throws the error. */
export function unwrap<T, E extends Error>(result: Result<T, E>): T {
  if (result.ok) return result.value;
  throw result.error;
}

/**
 * Goes on with the value, and passes an error through.
 * @example andThen(tryDeserialize(header, data), ({ bytesRead }) => tryDeserialize(body, data, bytesRead))
 */
export function andThen<T, U, E>(result: Result<T, E>, next: (value: T) => Result<U, E>): Result<U, E> {
  return result.ok ? next(result.value) : result;
}

export function attempt<T, E extends Error>(Failure: new (message: string) => E, run: () => T): Result<T, E> {
  try {
    return ok(run());
  } catch (error) {
    if (error instanceof Failure) return err(error);
    throw error;
  }
}
