import type * as helpers from "./helpers.ts";
import { earlierFilters } from "../layout/kinds.ts";
import type { Layout, StructLayout } from "../layout/layout.ts";

export type Helper = keyof typeof helpers;

/** What the emitters need from the module that is being generated. In emitted code, `w` is the writer, `r` the reader and `v` the value. */
export interface Scope {
  /** The local name of a runtime helper. */
  helper(name: Helper): string;
  /** The name of a module-level constant with this initializer. */
  constant(code: string): string;
  /** An expression for a user's conversion. */
  conversion(name: string): string;
  /** The name of a layout's writing function. */
  writer(layout: Layout): string;
  /** The name of a layout's reading function. */
  reader(layout: Layout): string;
}

export function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** Runs `lines`, and adds `step` to the path of an error that they throw. */
export function withStep(scope: Scope, step: string, lines: string[]): string[] {
  return [
    "try {",
    ...indent(lines),
    "} catch (error) {",
    `  throw ${scope.helper("within")}(error, ${step});`,
    "}",
  ];
}

/** Runs each statement with `at` set to its step, so that one `catch` knows which of them threw. */
export function withSteps(scope: Scope, parts: [step: string, statement: string][]): string[] {
  if (parts.length <= 1) return parts.flatMap(([step, statement]) => withStep(scope, step, [statement]));
  return [
    "let at;",
    ...withStep(
      scope,
      "at",
      parts.map(([step, statement]) => `at = ${step}; ${statement}`),
    ),
  ];
}

/** The last argument of `writeIndex` and `readIndex`, with its comma. The first index signature needs none. */
export function earlierArgument(scope: Scope, struct: StructLayout, position: number): string {
  const filters = earlierFilters(struct, position).map((filter) =>
    typeof filter === "string" ? `"${filter}"` : String(filter),
  );
  return filters.length > 0 ? `, ${scope.constant(`[${filters.join(", ")}]`)}` : "";
}
