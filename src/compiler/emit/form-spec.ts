/** What both halves add to a function with `form: true`. They hold the same text, so a page renders alike on both sides. */
import { layoutCode } from "../../postcard/codegen/embed.ts";
import { reachable } from "../../postcard/layout/layout.ts";
import { literalText } from "../../postcard/layout/type-text.ts";
import { formQuery } from "../../protocol/form/address.ts";
import type { Settings } from "../project/config.ts";
import type { CompiledFunction } from "../types/functions.ts";
import type { Prelude } from "./prelude.ts";

/** The members that a form function's spec has in development alone. */
export function devFormMembers(prelude: Prelude, { isDev }: Settings, name: string): string[] {
  return isDev ? [`onIgnoredField: ${prelude.runtime("ignoredFieldWarning")}(${literalText(name)})`] : [];
}

/** The code that goes before and after the expression that makes a function. Both are empty if it takes no form. */
export function formWrapper(
  prelude: Prelude,
  settings: Settings,
  fn: CompiledFunction,
): [before: string, after: string] {
  if (!fn.options.form) return ["", ""];
  const { endpoint } = settings;
  const { layout } = fn.types.args.elements[0]!;
  const url = `${endpoint}${endpoint.includes("?") ? "&" : "?"}${formQuery(fn, layout)}`;
  const hasFiles = [...reachable([layout])].some(({ kind }) => /^(file|blob|any)$/.test(kind));
  const types = `() => [${layoutCode(layout)}, ${prelude.conversions([layout]) ?? "{}"}]`;
  const members = [
    `url: ${literalText(url)}`,
    `hasFiles: ${hasFiles}`,
    `types: ${types}`,
    ...devFormMembers(prelude, settings, fn.name),
  ];
  return [`/* @__PURE__ */ ${prelude.runtime("withForm")}(`, `, { ${members.join(", ")} })`];
}
