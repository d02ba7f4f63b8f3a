/**
 * A few bytes can stand for a large value: one byte for an empty `Set`, four for a `File`. So the server weighs
 * what a request would decode to, and refuses it before anything is built. `weights.ts` says what values weigh.
 */
import { RpcError } from "../errors.ts";

const MIB = 2 ** 20;

/**
 * The default of `maxDecodedBytes`. Real data weighs up to about 64 times its bytes, so a low `maxBodyBytes` gets
 * that much. The 128 MiB is what a 512 MB heap decodes safely, in under a second. The 4 MiB holds the 2 MiB of
 * text that a batch may always have. An app that takes larger bodies than the default gets more in proportion.
 */
export function defaultDecodedBytes(maxBodyBytes: number): number {
  return Math.max(4 * MIB, Math.min(64 * maxBodyBytes, 128 * MIB), 8 * maxBodyBytes);
}

/**
 * What decoding one request or socket message may cost. Charge it before doing the work.
 *
 * @example
 * const budget = new Budget(route.maxDecodedBytes);
 * budget.charge(count * ITEM);
 */
export class Budget {
  readonly #limit: number;
  #spent = 0;
  /** How far `#spent` may go during the current call, and the limit to name if it would go further. */
  #ceiling: number;
  #namedLimit: number;

  constructor(limit: number) {
    this.#limit = this.#ceiling = this.#namedLimit = limit;
  }

  /**
   * Turns to the next of several calls that share the budget. The call is held to its function's own `limit`.
   * If that is higher than the budget's, it also replaces the budget's for as long as this call is decoded.
   */
  startCall(limit: number): this {
    const total = Math.max(this.#limit, limit);
    this.#ceiling = Math.min(this.#spent + limit, total);
    this.#namedLimit = this.#ceiling < total ? limit : total;
    return this;
  }

  /** Throws `too_large` if `weight` is more than is left. It is then not taken, so a lighter call may still fit. */
  charge(weight: number): void {
    if (this.#spent + weight > this.#ceiling) throw overBudget(this.#namedLimit);
    this.#spent += weight;
  }

  get spent(): number {
    return this.#spent;
  }
}

function overBudget(limit: number): RpcError {
  return new RpcError(
    "too_large",
    `the request's values would cost more than ${limit} bytes to decode (maxDecodedBytes). ` +
      "Calls that travel together share that limit. Send fewer values at a time, or raise it.",
    { limit },
  );
}
