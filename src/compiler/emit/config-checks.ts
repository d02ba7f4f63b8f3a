import type { Diagnostic } from "../diagnostics.ts";
import type { Settings } from "../project/config.ts";
import { isServerFile } from "../project/paths.ts";
import type { Split } from "../split/split.ts";

const EXPORT_HINTS = {
  handler: "Export the handler's options, as in export default { use: [signedIn] }.",
  routes: "Export a function from Request to Response, or an object with fetch, as in export default app.",
};

/**
 * The config's `handler` and `routes` modules give their value as the default export. Bundlers differ on a module that has none:
 * some fail, some give `undefined`, and some take it for CommonJS and give `{}`, which is options with no guard.
 */
function checkDefaultExport(key: "handler" | "routes", settings: Settings, { files }: Split): Diagnostic[] {
  const path = settings[key];
  const module = typeof path === "string" ? files.get(path)?.module : undefined;
  if (!module || module.errors.length > 0) return [];
  const isCommonJs =
    module.exports.size === 0 &&
    module.units.some(
      ({ statement, references }) =>
        statement.type === "TSExportAssignment" ||
        references.some(({ name, scope }) => !scope && (name === "module" || name === "exports")),
    );
  if (isCommonJs || module.exports.get("default")?.some((unit) => !unit.typeOnly)) return [];
  return [
    {
      source: module,
      span: module.units.find((unit) => unit.exportedAs.length > 0)?.node ?? { start: 0, end: 0 },
      message: `this is the config's "${key}" module, but it has no default export.`,
      hint: EXPORT_HINTS[key],
    },
  ];
}

/** The `routes` module is server code from top to bottom, whatever its name. */
function checkRoutesSide({ routes }: Settings, { files, client }: Split): Diagnostic[] {
  const file = routes === undefined ? undefined : files.get(routes);
  if (!file || !client.reached.has(file) || isServerFile(routes!)) return [];
  return [
    {
      source: file.module,
      span: { start: 0, end: 0 },
      message:
        'this is the config\'s "routes" module, which is only for the server, but the browser imports it.',
      hint: "Move what the browser needs to another file. For its types, write import type.",
    },
  ];
}

export function checkConfigModules(settings: Settings, split: Split): Diagnostic[] {
  return [
    ...checkDefaultExport("handler", settings, split),
    ...checkDefaultExport("routes", settings, split),
    ...checkRoutesSide(settings, split),
  ];
}
