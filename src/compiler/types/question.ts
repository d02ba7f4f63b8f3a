/** What the rest of the compiler asks of the checker, and what it gets back. Nothing here is TypeScript's own. */
import type { Layout, Literal, TupleLayout } from "../../postcard/layout/layout.ts";
import type { Span } from "../diagnostics.ts";

/** A file as the checker is to see it. */
export interface CheckedFile {
  /** The file on disk. */
  path: string;
  /** The name that the checker knows it by, which differs for a component. */
  name: string;
  text: string;
  functions: FunctionQuestion[];
}

export interface Questions {
  files: CheckedFile[];
  /** The specifiers that only the bundler can resolve. */
  aliases: Record<string, string[]>;
}

export interface Answers {
  /** For each file, the types of its functions. */
  types: FunctionTypes[][];
  /** The user's files that the checker has read, and its configs. */
  sources: string[];
  configs: string[];
  /** The files that each config includes. */
  fileLists: [config: string, files: readonly string[]][];
}

export interface FunctionQuestion {
  /** The argument of `server()`. */
  body: Span;
  /** Option values whose literal types are wanted, and option objects whose property names are. */
  values: Span[];
  objects: Span[];
  /** Where an installed package declares the function that its JavaScript has no types for. */
  declared?: { file: string; path: string[] } | undefined;
}

export interface TypeFault {
  /** The parameter's position, or undefined for the result or the function as a whole. */
  parameter?: number;
  /** Follows the function's name. */
  message: string;
  hint: string;
}

export interface FunctionTypes {
  args: TupleLayout;
  /** For a stream, one item. */
  result: Layout;
  stream: boolean;
  upload: number | undefined;
  /** The same for two functions exactly when their layouts and parameter names are. */
  fingerprint: string;
  /** Whether the result's type is TypeScript's guess. With `passed on`, a generic wrapper has it from what it was given. */
  resultType: "written" | "inferred" | "passed on";
  /** The function is what a procedure's `handler` returns. */
  procedure: boolean;
  /** The layouts with the type arguments of registered classes in their places, where they have any. */
  exact: { args: Layout | undefined; result: Layout | undefined };
  faults: TypeFault[];
  warnings: TypeFault[];
  /** Warnings that hold only if no result type is written. */
  lostKeys: TypeFault[];
  values: ({ value: Literal } | undefined)[];
  objects: string[][];
}
