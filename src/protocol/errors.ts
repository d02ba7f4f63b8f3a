/** The codes that a server sends, each with its HTTP status. */
export const STATUS_BY_CODE = {
  // The one 3xx status that no HTTP client follows by itself, and that none takes for a success.
  redirect: 300,
  invalid_argument: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  unknown_function: 404,
  conflict: 409,
  outdated_result: 409,
  too_large: 413,
  rate_limited: 429,
  internal: 500,
} as const;

/**
 * `transport`, `cancelled` and `timeout` arise on the caller's side; the others come from the server.
 * Two say that the caller is from another build: with `unknown_function` nothing ran, and with `outdated_result`
 * the function ran, but the caller's type cannot hold what it returned. `redirect` is what `redirect()` throws.
 */
export type ErrorCode = keyof typeof STATUS_BY_CODE | "transport" | "cancelled" | "timeout";

/**
 * The error of a failed call. Thrown in a server function, it reaches the caller as thrown; `data` may be any
 * plain data. A `transport` error that came with an HTTP status has `{ status }` as its data.
 *
 * @example
 * if (!row) throw new RpcError("not_found", "No such note", { id });
 */
export class RpcError extends Error {
  override name = "RpcError";
  declare readonly code: ErrorCode;
  declare readonly data: unknown;

  constructor(code: ErrorCode, message: string, data?: unknown, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    this.data = data;
  }
}

/** Unlike `instanceof`, this also knows the errors of a second copy of the package. */
export function isRpcError(error: unknown): error is RpcError {
  return error instanceof Error && error.name === "RpcError" && "code" in error && "data" in error;
}
