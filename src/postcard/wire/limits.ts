/** Levels of a recursive type. Protects the stack. */
export const MAX_DEPTH = 512;

/** Elements that take no bytes, in one message. The input's length cannot bound these, so this protects time and memory. */
export const MAX_EMPTY_ELEMENTS = 65_536;

export interface CodecLimits {
  /** How many levels deep a recursive value may go. Default 512. */
  maxDepth?: number | undefined;
  /** How many zero-byte elements (units, literals) one message may declare. Default 65,536. */
  maxEmptyElements?: number | undefined;
}
