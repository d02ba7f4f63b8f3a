/** What a function with `form: true` carries, as a stub and on the server alike. No other function has any of it. */
import type { LayoutJson } from "../../postcard/layout/layout-json.ts";
import type { Conversions } from "../../postcard/layout/layout.ts";
import type { AnyServerFunction } from "../calls.ts";

/** Built apps hold these: add, never change. */
export interface FormSpec {
  url: string;
  hasFiles: boolean;
  types: () => [parameter: LayoutJson, conversions: Conversions];
  /** Set in development. */
  onIgnoredField?: (name: string) => void;
}

export const FORM: unique symbol = /* @__PURE__ */ Symbol.for("pu-239.form.v1");

export function withForm(fn: AnyServerFunction, spec: FormSpec): AnyServerFunction {
  const plain = fn.with.bind(fn);
  fn.with = (options) => withForm(plain(options), spec);
  return Object.assign(fn, { [FORM]: spec });
}
