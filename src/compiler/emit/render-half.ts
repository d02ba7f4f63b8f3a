import { isIdentifierName, literalText } from "../../postcard/layout/type-text.ts";
import type { CompiledFunction } from "../types/functions.ts";
import type { FileFacts } from "../split/file-facts.ts";
import type { Slice } from "../split/reach.ts";
import type { Unit } from "../syntax/units.ts";
import { keepUnits } from "./client-half.ts";
import { Editor, type Half } from "./editor.ts";
import { preludePosition } from "./prelude.ts";
import { makerName, sharedName, sharedValues } from "./server-half.ts";

/**
 * The whole file, for server-side rendering and tests. What its server half has, it imports from there, so
 * that calls are direct and each top-level value exists once.
 */
export function renderHalf(
  file: FileFacts,
  onServer: Slice,
  functions: readonly CompiledFunction[],
  serverHalfId: string,
): Half {
  const { module } = file;
  const editor = new Editor(module, module.text);
  const isMoved = (unit: Unit): boolean =>
    onServer.has(unit) && !unit.typeOnly && !unit.from && unit.kind !== "export";
  const staying = module.units.filter((unit) => unit.kind !== "import" && !isMoved(unit));
  const named = [...(module.markup?.names ?? [])].flatMap((name) => module.bindings.get(name) ?? []);
  const used = new Set([...staying, ...named, ...staying.flatMap((unit) => file.uses(file.outer(unit)))]);
  keepUnits(editor, file, (unit) => !isMoved(unit) && (used.has(unit) || !onServer.has(unit)));

  const inPlace = functions.filter(({ definition }) => !isMoved(definition.unit));
  for (const fn of inPlace) editor.replace(fn.definition.call, `${makerName(fn)}()`);
  const from = literalText(serverHalfId);
  const imports = [
    ...inPlace.map(makerName),
    ...sharedValues(onServer).map((name) => `${sharedName(name)} as ${name}`),
  ];
  const exports = module.units
    .filter(isMoved)
    .flatMap((unit) => unit.exportedAs)
    .map((name) => (isIdentifierName(name) ? name : literalText(name)));
  const lines = [
    `import { ${imports.join(", ")} } from ${from};\n`,
    exports.length > 0 ? `export { ${[...new Set(exports)].join(", ")} } from ${from};\n` : "",
  ];
  editor.text.appendLeft(preludePosition(module), lines.join(""));
  return editor.finish(false);
}
