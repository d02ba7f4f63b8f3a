/** Keys that cost far more to insert than their size suggests. These follow V8, which runs Node, Deno and Workers. */
import type { Budget } from "./budget.ts";
import { ITEM } from "./weights.ts";

/** V8 hashes a longer string by its length alone, so each such key is compared with all the others. */
const MAX_HASHED_CHARS = 16_383;

/** At this weight the default budget holds 256 long keys, which is few enough to compare. */
export function longKeyWeight(length: number): number {
  return length > MAX_HASHED_CHARS ? 32 * length : 0;
}

/** In a `Set` or `Map` of no more entries than this, it does not matter if they all collide. */
export const FEW_KEYS = 16;
/** One comparison with a key in the same bucket. */
const COLLISION = 8;

const bits = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** V8's `ComputeUnseededHash`. */
function hash32(key: number): number {
  let hash = Math.imul(key, 32_767) - 1;
  hash = Math.imul(hash ^ (hash >>> 12), 5);
  hash = Math.imul(hash ^ (hash >>> 4), 2057);
  return hash ^ (hash >>> 16);
}

/** The three rounds of V8's `ComputeLongHash`. Each multiplies, adds, and mixes in a shifted copy. */
const ROUNDS = [
  { times: 262_143, plus: -1, shift: 31 },
  { times: 21, plus: 0, shift: 11 },
  { times: 65, plus: 0, shift: 22 },
];

/** The hash of the 64 bits in `bits`, worked out in two halves. */
function hash64(): number {
  let high = bits.getInt32(0);
  let low = bits.getInt32(4);
  for (const { times, plus, shift } of ROUNDS) {
    const product = (low >>> 0) * times + plus;
    high = (Math.imul(high, times) + Math.floor(product / 2 ** 32)) | 0;
    low = product ^ ((product >>> shift) | (high << (32 - shift)));
    high ^= high >>> shift;
  }
  return low;
}

function hashOf(key: number | bigint): number {
  if (typeof key === "bigint") bits.setBigUint64(0, key < 0n ? -key : key);
  else if ((key | 0) === key) return hash32(key);
  else bits.setFloat64(0, key);
  return hash64();
}

/**
 * A model of the hash table of one `Set` or `Map`. V8 hashes numbers with no secret, and bigints by their lowest
 * 64 bits, so a caller can choose 300 kB of keys that share a bucket and take many seconds to insert. The model
 * makes the same comparisons as the real table will, but charges for each and so stops early.
 */
export class KeyTable {
  readonly #budget: Budget;
  readonly #keys: (number | bigint)[] = [];
  /** For each key, its hash and the key before it in its bucket. Keys are numbered from 1, and 0 is none. */
  #hashes = new Int32Array(FEW_KEYS);
  #earlier = new Int32Array(FEW_KEYS);
  /** The last key of each bucket. */
  #buckets = new Int32Array(FEW_KEYS / 2);

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  add(key: unknown): void {
    if (typeof key === "string") return this.#budget.charge(longKeyWeight(key.length));
    if ((typeof key !== "number" && typeof key !== "bigint") || Number.isNaN(key)) return;
    const isLong = typeof key === "bigint" && BigInt.asIntN(256, key) !== key;
    const weight = isLong ? COLLISION + (key.toString(16).length >> 4) : COLLISION;
    const hash = hashOf(key);
    for (let at = this.#buckets[hash & (this.#buckets.length - 1)]!; at; at = this.#earlier[at - 1]!) {
      this.#budget.charge(weight);
      if (this.#hashes[at - 1] === hash && this.#keys[at - 1] === key) return;
    }
    if (this.#keys.length === this.#hashes.length) this.#grow();
    this.#link(this.#keys.push(key), hash);
  }

  #link(number: number, hash: number): void {
    const bucket = hash & (this.#buckets.length - 1);
    this.#hashes[number - 1] = hash;
    this.#earlier[number - 1] = this.#buckets[bucket]!;
    this.#buckets[bucket] = number;
  }

  #grow(): void {
    const hashes = this.#hashes;
    this.#hashes = new Int32Array(hashes.length * 2);
    this.#earlier = new Int32Array(hashes.length * 2);
    this.#buckets = new Int32Array(hashes.length);
    for (let i = 0; i < hashes.length; i++) this.#link(i + 1, hashes[i]!);
  }
}

/** A new name takes a small hidden class, or an entry in a large object's table. A field's class lists the others too. */
const NEW_NAME = 256;
const NEW_FIELD = 512;

/**
 * The sequences of property names that a message's objects have had. Rows that repeat the same names are cheap.
 * Each name that follows others for the first time makes the engine build a hidden class.
 */
export class Shapes {
  readonly #budget: Budget;
  readonly #copies: number;
  readonly #seen = new Set<number>();
  /** The shape of an object with no properties. It is random, so that a caller cannot make two shapes look alike. */
  readonly empty: number = (Math.random() * 2 ** 30) | 0;

  /** `copies` is how many times each object is built. */
  constructor(budget: Budget, copies = 1) {
    this.#budget = budget;
    this.#copies = copies;
  }

  /** The shape after `shape` has gained the name that `bytes` has from `start` to `end`. */
  withName(shape: number, bytes: Uint8Array, start: number, end: number): number {
    for (let pos = start; pos < end; pos++) shape = mix(shape, bytes[pos]!);
    this.#budget.charge(end - start + longKeyWeight(end - start));
    return this.#reach(mix(shape, -1), NEW_NAME);
  }

  /** The shape after `shape` has gained the field with this number. */
  withField(shape: number, field: number): number {
    return this.#reach(mix(shape, field), NEW_FIELD);
  }

  #reach(shape: number, weight: number): number {
    // Halved, it is a small integer, which a `Set` holds without boxing it.
    if (!this.#seen.has(shape >> 1)) {
      this.#budget.charge(this.#copies * weight);
      this.#seen.add(shape >> 1);
    }
    return shape;
  }
}

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/**
 * Charges for a property whose name is a small whole number. V8 keeps those in an array, so `{ 1000: true }` takes
 * 12 kB. `room` is the length of the object's array so far, and the new length is returned.
 */
export function chargeIndex(budget: Budget, room: number, index: number): number {
  // Past a gap of 1,024, or a length of 5,000, V8 uses an array only if it is well filled.
  if (!(index >= room && index < room + 1024 && room < 5000)) return room;
  const grown = Math.ceil(1.5 * index) + 18;
  budget.charge(ITEM * grown);
  return grown;
}
