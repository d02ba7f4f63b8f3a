/** Expressions that hand a layout, and the conversions that it uses, to the runtime as data. */
import { layoutToJson } from "../layout/layout-json.ts";
import { conversionNames, type Layout } from "../layout/layout.ts";
import { isIdentifierName, literalText } from "../layout/type-text.ts";

/** A property's name in an object literal. */
export function keyText(name: string): string {
  if (name === "__proto__") return '["__proto__"]';
  return isIdentifierName(name) ? name : literalText(name);
}

export function layoutCode(layout: Layout): string {
  return `globalThis.JSON.parse(${literalText(JSON.stringify(layoutToJson(layout)))})`;
}

/** An object of the conversions that the layouts use, if they use any. `conversion` gives the expression for one. */
export function conversionsCode(
  layouts: readonly Layout[],
  conversion: (name: string) => string,
): string | undefined {
  const members = conversionNames(layouts).map((name) => `[${literalText(name)}]: ${conversion(name)}`);
  return members.length > 0 ? `{ ${members.join(", ")} }` : undefined;
}

/** A call of `unionChooser`, whose local name is `helper`, for a union whose members overlap. */
export function chooserCode(union: Layout, helper: string, conversion: (name: string) => string): string {
  const conversions = conversionsCode([union], conversion) ?? "{}";
  return `/* @__PURE__ */ ${helper}(/* @__PURE__ */ ${layoutCode(union)}, () => (${conversions}))`;
}
