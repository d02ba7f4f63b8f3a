import { literalText } from "../../postcard/layout/type-text.ts";
import { endpointPath, type PlainHandlerOptions, type Settings } from "../project/config.ts";
import { FUNCTIONS_EXPORT } from "./server-half.ts";

/** JSON alone would turn a limit of `Infinity` into `null`. */
function optionsCode(options: PlainHandlerOptions): string {
  const members = Object.entries(options).map(
    ([key, value]) => `${key}: ${value === Infinity ? "Infinity" : JSON.stringify(value)}`,
  );
  return `{ ${members.join(", ")} }`;
}

/** The code of `pu-239/api`. `halves` are the ids of the server halves that hold endpoints. */
export function apiModule(halves: readonly string[], settings: Settings, usesContext: boolean): string {
  const { handler, inspectorUrl, rendering } = settings;
  const configured = typeof handler === "string" ? "options" : optionsCode(handler ?? {});
  const options = inspectorUrl ? `inDevelopment(${configured}, ${literalText(inspectorUrl)})` : configured;
  const given = [
    `path: ${literalText(endpointPath(settings))}`,
    ...(handler || inspectorUrl ? [`options: ${options}`] : []),
    ...(rendering ? ["rendering: true"] : []),
  ];
  return [
    `import { createApi${usesContext ? ", trackContext" : ""} } from "pu-239/internal/v1";`,
    ...(inspectorUrl ? ['import { inDevelopment } from "pu-239/internal/dev";'] : []),
    ...(typeof handler === "string" ? [`import options from ${literalText(handler)};`] : []),
    ...halves.map((id, i) => `import { ${FUNCTIONS_EXPORT} as functions${i} } from ${literalText(id)};`),
    // Server code may import context() only in the middle of a call, which would be too late to start.
    ...(usesContext ? ["trackContext();"] : []),
    `export default createApi([${halves.map((_, i) => `...functions${i}()`).join(", ")}], { ${given.join(", ")} });`,
    "",
  ].join("\n");
}
