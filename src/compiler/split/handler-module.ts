import type { Diagnostic } from "../diagnostics.ts";
import type { Settings } from "../project/config.ts";
import type { Split } from "./split.ts";

/**
 * The config's `handler` module gives the options as its default export. Bundlers differ on a module that has none:
 * some fail, some give `undefined`, and some take it for CommonJS and give `{}`, which is options with no guard.
 */
export function checkHandlerModule({ handler }: Settings, { files }: Split): Diagnostic[] {
  const module = typeof handler === "string" ? files.get(handler)?.module : undefined;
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
      message: 'this is the config\'s "handler" module, but it has no default export.',
      hint: "Export the handler's options, as in export default { use: [signedIn] }.",
    },
  ];
}
