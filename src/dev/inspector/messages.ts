/** What the dev server tells the inspector's page. */

export interface ListedFunction {
  name: string;
  qualifiedName: string;
  signature: string;
  place: string;
  /** Streams and uploads cannot be called in JSON, which the form uses. */
  callable: boolean;
}

export interface Listing {
  endpoint: string;
  functions: ListedFunction[];
  error?: string;
}

export interface CallRecord {
  name: string | undefined;
  qualifiedName: string | undefined;
  outcome: string;
  at: number;
  durationMs: number;
  requestBytes: number;
  responseBytes: number;
  args: string;
  /** The result or the error. */
  answer: string;
  /** The arguments in JSON, for "Call again". Undefined if they cannot be sent again. */
  replay: string | undefined;
}
