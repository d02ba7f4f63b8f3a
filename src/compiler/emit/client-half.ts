import { literalText } from "../../postcard/layout/type-text.ts";
import { formatPrefix } from "../../protocol/format.ts";
import { idBytes } from "../../protocol/wire.ts";
import { formatName, type Settings } from "../project/config.ts";
import type { CompiledFunction } from "../types/functions.ts";
import { namesServerFile } from "../project/paths.ts";
import { SERVER_ENTRIES, type FileFacts } from "../split/file-facts.ts";
import type { Slice } from "../split/reach.ts";
import { holderOf, type Node } from "../syntax/ast.ts";
import type { Unit } from "../syntax/units.ts";
import { Editor, type Half } from "./editor.ts";
import { formWrapper } from "./form-spec.ts";
import { PREFIX, Prelude, preludePosition } from "./prelude.ts";

function stubCode(
  prelude: Prelude,
  settings: Settings,
  { id, identity = "", name, types, options, inferred }: CompiledFunction,
): string {
  const format = formatName(settings);
  // As one number, an id compresses to two thirds of what its bytes would.
  const start =
    format === undefined
      ? `/* @__PURE__ */ ${prelude.runtime("idBytes")}(${id}n)`
      : `[${formatPrefix(idBytes(id), format).join(", ")}]`;
  const { upload, stream } = types;
  let args = prelude.argumentsCodec(types.args);
  if (upload !== undefined)
    args = `/* @__PURE__ */ ${prelude.runtime("uploadArgumentsCodec")}(${args}, ${upload})`;
  const [place] = identity.split(":");
  const parts = [
    start,
    literalText(name),
    args,
    prelude.resultCodec(types.result, inferred),
    literalText(place!),
  ];
  if (stream) parts.push(JSON.stringify({ alone: options.batch ? undefined : true, upload }));
  else if (upload !== undefined || options.cache) {
    const send = options.cache
      ? prelude.runtime("sendCached")
      : `/* @__PURE__ */ ${prelude.runtime("sendUpload")}(${upload})`;
    parts.push(options.batch ? send : `/* @__PURE__ */ ${prelude.runtime("renewing")}(${send})`);
  } else if (!options.batch) parts.push(prelude.runtime("sendAlone"));
  return `/* @__PURE__ */ ${prelude.runtime(stream ? "codecStreamStub" : "codecStub")}(${parts.join(", ")})`;
}

function addDefaults(prelude: Prelude, { endpoint, transport }: Settings): void {
  const defaults = [
    ...(endpoint === "/api" ? [] : [`url: ${literalText(endpoint)}`]),
    ...(transport ? [`fallback: () => ${prelude.configured("transport")}.default`] : []),
  ];
  if (defaults.length > 0) prelude.add(`${prelude.runtime("setDefaults")}({ ${defaults.join(", ")} });`);
}

/**
 * Removes the units that are not kept. An import that loses a value and has only types left goes whole, since
 * some compilers would leave a bare import of it. A component keeps those types, which its compiler reads.
 * So does one that never had more than types, if the side must not load its module (`isForeign`).
 */
export function keepUnits(
  editor: Editor,
  file: FileFacts,
  isKept: (unit: Unit) => boolean,
  isForeign: (specifier: string) => boolean = () => false,
): void {
  const { units, markup } = file.module;
  const imports = units.filter((unit) => unit.kind === "import");
  const isIdle = (unit: Unit): boolean =>
    (file.isErased(unit) && !file.injected.has(unit)) ||
    (!markup && file.mentions(unit).length === 0 && !file.jsxFactories.includes(unit.names[0]!));
  const emptied = new Set(
    imports
      .filter((unit) => (!isKept(unit) && !unit.typeOnly) || isForeign(unit.from!.specifier))
      .map((unit) => unit.statement),
  );
  for (const unit of imports) if (isKept(unit) && !isIdle(unit)) emptied.delete(unit.statement);
  const typesOnly = (statement: Node, own: Unit[]): string | undefined => {
    const types =
      markup && emptied.has(statement)
        ? own.filter((unit) => isKept(unit) && unit.node.type === "ImportSpecifier")
        : [];
    if (types.length === 0 || statement.type !== "ImportDeclaration") return undefined;
    return editor
      .importOf(statement, types)
      .replace(/([{,] )type /g, "$1")
      .replace(/^import (type )?/, "import type ");
  };
  editor.keepOnly((unit) => isKept(unit) && !emptied.has(unit.statement), typesOnly);
}

/** The file as the browser gets it. */
export function clientHalf(
  file: FileFacts,
  slice: Slice,
  functions: readonly CompiledFunction[],
  settings: Settings,
): Half {
  const { module } = file;
  const editor = new Editor(module, module.text);
  const prelude = new Prelude(module.path, settings);
  keepUnits(
    editor,
    file,
    (unit) => slice.has(unit),
    (specifier) => SERVER_ENTRIES.has(specifier) || namesServerFile(specifier),
  );
  for (const { definition } of functions) editor.cutDoc(definition.call);
  const stubs = functions.filter(({ definition }) => slice.has(definition.unit));
  for (const fn of stubs) {
    const { call, nested, index, unit } = fn.definition;
    // A nested stub is made once, so that it can be a hook's dependency.
    const name = `${PREFIX}stub_${index}`;
    const stub = formWrapper(prelude, settings, fn).join(stubCode(prelude, settings, fn));
    if (nested) prelude.add(`const ${name} = ${stub};`);
    editor.replace(call, nested ? name : stub);
    const holder = holderOf(call);
    if (holder === unit.node || holder === unit.statement) editor.cutComments(unit.statement);
    else if (holder.type === "VariableDeclarator") editor.cutCommentsAbove(holder.parent!);
    else if (holder.type.startsWith("Property")) editor.cutCommentsAbove(holder);
  }
  if (stubs.length > 0) addDefaults(prelude, settings);
  editor.text.appendLeft(preludePosition(module), prelude.toString());
  // It must stay a module, whatever has gone.
  if (!module.markup && !/\b(import|export)\b/.test(editor.text.toString()))
    editor.text.append("export {};\n");
  return editor.finish(true);
}
