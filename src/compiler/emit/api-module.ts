import { literalText } from "../../postcard/layout/type-text.ts";
import { endpointPath, type PlainHandlerOptions, type Settings } from "../project/config.ts";
import { SETUP_EXPORT } from "./direct-calls.ts";

/** JSON alone would turn a limit of `Infinity` into `null`. */
function optionsCode(options: PlainHandlerOptions): string {
  const members = Object.entries(options).map(
    ([key, value]) => `${key}: ${value === Infinity ? "Infinity" : JSON.stringify(value)}`,
  );
  return `{ ${members.join(", ")} }`;
}

/** A server half that the server loads as it starts. */
export interface ApiPart {
  id: string;
  hasEndpoints: boolean;
  /** The export that lists those endpoints. */
  listExport: string;
  hasSetup: boolean;
}

/** The code of `pu-239/api`. */
export function apiModule(parts: readonly ApiPart[], settings: Settings, usesContext: boolean): string {
  const functions = parts.flatMap(({ hasEndpoints }, i) => (hasEndpoints ? `...functions${i}()` : []));
  const setups = parts.flatMap(({ hasSetup }, i) => (hasSetup ? `setup${i}()` : []));
  const { handler, routes, inspectorUrl, rendering } = settings;
  const configured = typeof handler === "string" ? "options" : optionsCode(handler ?? {});
  const options = inspectorUrl ? `inDevelopment(${configured}, ${literalText(inspectorUrl)})` : configured;
  const given = [
    `path: ${literalText(endpointPath(settings))}`,
    ...(handler || inspectorUrl ? [`options: ${options}`] : []),
    ...(routes ? ["routes"] : []),
    ...(rendering ? ["rendering: true"] : []),
    ...(setups.length > 0 ? [`setup: setupGate(() => [${setups.join(", ")}])`] : []),
  ];
  return [
    `import { createApi${setups.length > 0 ? ", setupGate" : ""}${usesContext ? ", trackContext" : ""} } from "pu-239/internal/v1";`,
    ...(inspectorUrl ? ['import { inDevelopment } from "pu-239/internal/dev";'] : []),
    ...(typeof handler === "string" ? [`import options from ${literalText(handler)};`] : []),
    ...parts.flatMap(({ id, hasEndpoints, listExport, hasSetup }, i) => [
      ...(hasEndpoints ? [`import { ${listExport} as functions${i} } from ${literalText(id)};`] : []),
      ...(hasSetup ? [`import { ${SETUP_EXPORT} as setup${i} } from ${literalText(id)};`] : []),
    ]),
    // It comes last, so that it too has what the functions' files import for an effect, such as "dotenv/config".
    ...(routes ? [`import routes from ${literalText(routes)};`] : []),
    // Server code may import context() only in the middle of a call, which would be too late to start.
    ...(usesContext ? ["trackContext();"] : []),
    `export default createApi([${functions.join(", ")}], { ${given.join(", ")} });`,
    "",
  ].join("\n");
}
