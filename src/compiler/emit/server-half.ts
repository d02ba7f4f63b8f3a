import { layoutToJson } from "../../postcard/layout/layout-json.ts";
import { literalText } from "../../postcard/layout/type-text.ts";
import { positionOf } from "../diagnostics.ts";
import { formatName, type Settings } from "../project/config.ts";
import { relativeTo } from "../project/paths.ts";
import type { CompiledFunction } from "../types/functions.ts";
import type { FileFacts } from "../split/file-facts.ts";
import type { Slice } from "../split/reach.ts";
import { unwrap } from "../syntax/ast.ts";
import type { Unit } from "../syntax/units.ts";
import { keepUnits } from "./client-half.ts";
import { directCallMembers, SETUP_EXPORT } from "./direct-calls.ts";
import { Editor, type Half } from "./editor.ts";
import { devFormMembers, formWrapper } from "./form-spec.ts";
import { PREFIX, Prelude, preludePosition, specifierFor, type CodecSource } from "./prelude.ts";

/** The export of a server half that lists its functions. */
export const FUNCTIONS_EXPORT = `${PREFIX}functions`;

/** The export that lists only those with the option `form`, if there are any. */
export const FORMS_EXPORT = `${PREFIX}forms`;

/** The export of a server half that gives one function. */
export function makerName({ definition }: CompiledFunction): string {
  return `${PREFIX}make_${definition.index}`;
}

/** The export by which a server half shares a top-level name with the file's rendering half. */
export function sharedName(name: string): string {
  return `${PREFIX}shared_${name}`;
}

/** The top-level values that a slice declares, and of which the server must have one instance. */
export function sharedValues(slice: Slice): string[] {
  const declares = (unit: Unit): boolean => unit.kind !== "import" && !unit.typeOnly;
  return [...new Set([...slice.keys()].filter(declares).flatMap((unit) => unit.names))].sort();
}

function definitionCode(
  prelude: Prelude,
  settings: Settings,
  { id, identity, name, qualifiedName, types, options, inferred }: CompiledFunction,
  directMembers: readonly string[],
): string {
  const { args: exactArgs, result: exactResult } = types.exact;
  const exact = [exactArgs, exactResult].filter((layout) => layout !== undefined);
  const conversions = prelude.conversions([types.args, types.result, ...exact]);
  const members = [
    `id: ${id}n`,
    ...(identity ? [`identity: ${literalText(identity)}`] : []),
    `name: ${literalText(name)}`,
    `qualifiedName: ${literalText(qualifiedName)}`,
    `readArguments: ${prelude.argumentsReader(types.args)}`,
    `writeResult: ${prelude.codec("write", types.result)}`,
    `layouts: ${literalText(JSON.stringify([layoutToJson(types.args), layoutToJson(types.result)]))}`,
    ...(exact.length > 0
      ? [
          `exactLayouts: ${literalText(JSON.stringify([exactArgs, exactResult].map((layout) => layout && layoutToJson(layout))))}`,
        ]
      : []),
    ...(inferred ? ["inferred: true"] : []),
    ...(conversions ? [`conversions: () => (${conversions})`] : []),
    ...(settings.format
      ? [
          `format: { name: ${literalText(formatName(settings))}, module: () => ${prelude.configured("format")} }`,
        ]
      : []),
    ...(types.stream ? ["stream: true"] : []),
    ...(types.upload === undefined ? [] : [`upload: ${types.upload}`]),
    ...(options.form ? ["form: true", ...devFormMembers(prelude, settings, name)] : []),
    ...(options.mayHaveMiddleware ? ["mayHaveMiddleware: true"] : []),
    ...directMembers,
  ];
  return `{\n${members.map((member) => `    ${member},\n`).join("")}  }`;
}

/**
 * The file as the server runs it. Each `server()` call moves to a function at the end that makes it once, on
 * first use, so that it exists whether or not the code around it is kept or ever runs. Its arguments become a
 * function too, which `define` calls after the modules have loaded. A direct call of one waits for the
 * `server.setup` calls of `setupFiles`, and a page's call for those of `lateSetupFiles` too.
 */
export function serverHalf(
  file: FileFacts,
  slice: Slice,
  functions: readonly CompiledFunction[],
  settings: Settings,
  setupFiles: readonly FileFacts[],
  lateSetupFiles: readonly FileFacts[],
  codecs?: CodecSource,
): Half {
  const { module } = file;
  const editor = new Editor(
    module,
    module.code,
    functions.map(({ definition }) => definition.call),
  );
  const prelude = new Prelude(
    module.path,
    { ...settings, types: settings.serverTypes ?? settings.types },
    codecs,
  );
  const { text } = editor;
  const pageModule = settings.rendering?.pageModule;
  if (pageModule) prelude.add(`import ${literalText(pageModule)};`);
  keepUnits(
    editor,
    file,
    (unit) => slice.has(unit),
    () => true,
  );
  const setups = setupFiles.map((other, i) => (other === file ? SETUP_EXPORT : `${SETUP_EXPORT}_${i}`));
  const late = lateSetupFiles.map((other) => specifierFor(module.path, other.module.path));
  const directMembers =
    functions.length > 0 ? directCallMembers(prelude, module.path, settings, setups, late) : [];
  for (const fn of functions) {
    const { call, body, options, unit } = fn.definition;
    const maker = makerName(fn);
    if (slice.has(unit)) text.appendLeft(call.start, `${maker}()`);
    const [beforeForm, afterForm] = formWrapper(prelude, settings, fn);
    const head = `\nexport function ${maker}() {\n  return ${maker}.made ??= ${beforeForm}${prelude.runtime("define")}(${definitionCode(prelude, settings, fn, directMembers)}, () => [`;
    // A method is called on its object, so that it has its `this`. A procedure has none, and a wrapper would hide its schema.
    const isMethod = unwrap(body).type === "MemberExpression" && !fn.types.procedure;
    editor.replace(
      { start: call.start, end: body.start },
      isMethod ? `${head}(...${PREFIX}args) => (` : head,
    );
    if (isMethod) text.appendLeft(body.end, `)(...${PREFIX}args)`);
    // The closing parenthesis may carry the semicolon of the statement that it ended.
    const end = { start: (options ?? body).end, end: call.end };
    const semicolon = text.slice(end.start, end.end).length > end.end - end.start;
    text.overwrite(end.start, end.end, `])${afterForm};\n}\n`);
    if (semicolon) text.appendLeft(call.start, ";");
    text.move(call.start, call.end, module.code.length + 1);
  }
  for (const { call } of file.definitions.setups) {
    const { line } = positionOf(module.text, call.start);
    editor.replace({ start: call.start, end: call.callee.end }, `${SETUP_EXPORT}().add`);
    text.prependRight(call.arguments[0]!.start, `${line}, `);
  }
  if (file.definitions.setups.length > 0) {
    const name = literalText(relativeTo(settings.root, module.path));
    text.append(
      `export function ${SETUP_EXPORT}() {\n  return ${SETUP_EXPORT}.made ??= ${prelude.runtime("fileSetup")}(${name});\n}\n`,
    );
  }
  // These stand last, so that they do not change the order in which the file's own imports load.
  setupFiles.forEach((other, i) => {
    if (other !== file)
      text.append(
        `import { ${SETUP_EXPORT} as ${setups[i]} } from ${specifierFor(module.path, other.module.path)};\n`,
      );
  });
  text.appendLeft(module.markup ? 0 : preludePosition(module), prelude.toString());
  const shared = sharedValues(slice).map((name) => `${name} as ${sharedName(name)}`);
  const list = (name: string, listed: readonly CompiledFunction[]): string =>
    `export const ${name} = () => [${listed.map((fn) => `${makerName(fn)}()`).join(", ")}];\n`;
  const forms = functions.filter(({ options }) => options.form);
  text.append(list(FUNCTIONS_EXPORT, functions) + (forms.length > 0 ? list(FORMS_EXPORT, forms) : ""));
  if (shared.length > 0) text.append(`export { ${shared.join(", ")} };\n`);
  return editor.finish(false);
}
