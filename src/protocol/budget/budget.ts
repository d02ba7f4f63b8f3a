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
  #callLimit: number;
  #callSpent = 0;
  /** The charges of earlier calls that `#spent` holds only as upper bounds. */
  #estimates: { most: number; chargeExactly: (budget: Budget) => void }[] | undefined;

  constructor(limit: number) {
    this.#limit = this.#callLimit = limit;
  }

  /**
   * Turns to the next of several calls that share the budget. The call is held to its function's own `limit`.
   * If that is higher than the budget's, it also replaces the budget's for as long as this call is decoded.
   */
  startCall(limit: number): this {
    this.#callLimit = limit;
    this.#callSpent = 0;
    return this;
  }

  /** Throws `too_large` if `weight` is more than is left. It is then not taken, so a lighter call may still fit. */
  charge(weight: number): void {
    if (!this.#fits(weight)) this.#settleOrRefuse(weight);
    this.#spent += weight;
    this.#callSpent += weight;
  }

  /**
   * A call's last charge, where the exact weight takes time to find but is known to be at most `most`.
   * `chargeExactly` runs only if the budget runs short, now or during a later call.
   */
  chargeAtMost(most: number, chargeExactly: (budget: Budget) => void): void {
    if (most === Infinity || !this.#fits(most)) return chargeExactly(this);
    this.charge(most);
    (this.#estimates ??= []).push({ most, chargeExactly });
  }

  get spent(): number {
    return this.#spent;
  }

  #fits(weight: number): boolean {
    return (
      this.#callSpent + weight <= this.#callLimit &&
      this.#spent + weight <= Math.max(this.#limit, this.#callLimit)
    );
  }

  #settleOrRefuse(weight: number): void {
    if (this.#callSpent + weight > this.#callLimit) throw overBudget(this.#callLimit);
    for (const { most, chargeExactly } of this.#estimates?.splice(0) ?? []) {
      const exact = new Budget(most);
      try {
        chargeExactly(exact);
        this.#spent -= most - exact.#spent;
      } catch {
        // That call was malformed and has been answered. Its estimate stands.
      }
    }
    if (!this.#fits(weight)) throw overBudget(Math.max(this.#limit, this.#callLimit));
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
