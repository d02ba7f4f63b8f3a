import { literalText } from "../../postcard/layout/type-text.ts";
import type { Diagnostic } from "../diagnostics.ts";
import type { Settings } from "../project/config.ts";
import type { FileFacts } from "../split/file-facts.ts";
import type { Module } from "../syntax/module.ts";
import type { CompiledFunction } from "../types/functions.ts";
import { directCallMembers } from "./direct-calls.ts";
import { Editor, type Half } from "./editor.ts";
import { Prelude, preludePosition, specifierFor } from "./prelude.ts";

/** Server code in a place of an Astro component where it cannot work. */
export function pageErrors({ module, definitions }: FileFacts): Diagnostic[] {
  if (!module.markup?.serverOnly) return [];
  const setups = definitions.setups.map(({ call }) => ({
    source: module,
    span: call.callee,
    message: "server.setup() runs once, but front matter runs for each rendering.",
    hint: "Move it to a module that your server functions import.",
  }));
  const verbatim = module.markup.verbatimScripts.flatMap(({ start, end }) => {
    const match = /(?<=\bfrom\s*)["']pu-239["']/.exec(module.text.slice(start, end));
    if (!match) return [];
    return {
      source: module,
      span: { start: start + match.index, end: start + match.index + match[0].length },
      message: "Astro does not process this script, so the browser would get its server code as it is.",
      hint: "Write a plain <script>, with no attributes, outside any <template>. Pass values to it in data attributes of an element.",
    };
  });
  return [...setups, ...verbatim];
}

/**
 * A component that only the server renders, as Astro's compiler is to get it.
 *
 * The front matter runs for each rendering and never in a browser, so it is not cut: each of its `functions` stays
 * where it is, and can use `Astro` and the variables around it. It is never an endpoint, so it has no codecs.
 *
 * Each of the `splitScripts` becomes an import of its own module. So Astro never holds the text of a script with
 * server code, and cannot give it to the browser by any route.
 */
export function pageHalf(
  module: Module,
  functions: readonly CompiledFunction[],
  splitScripts: readonly Module[],
  settings: Settings,
  setupHalfIds: readonly string[],
): Half {
  const editor = new Editor(module, module.text);
  const prelude = new Prelude(module.path, settings);
  const directMembers =
    functions.length > 0
      ? directCallMembers(prelude, module.path, settings, [], setupHalfIds.map(literalText))
      : [];
  for (const { id, name, qualifiedName, definition, types } of functions) {
    const { call, body, options } = definition;
    const spec = [
      `id: ${id}n`,
      `name: ${literalText(name)}`,
      `qualifiedName: ${literalText(qualifiedName)}`,
      `stream: ${types.stream}`,
      "mayHaveMiddleware: true",
      ...directMembers,
    ];
    const head = `${prelude.runtime("define")}({ ${spec.join(", ")} }, () => [`;
    editor.replace({ start: call.start, end: body.start }, head);
    editor.replace({ start: (options ?? body).end, end: call.end }, "])");
  }
  // The import shares a line with the code after it, so that the lines in Astro's messages stay right.
  if (functions.length > 0) editor.text.appendLeft(preludePosition(module), prelude.toString().trim());
  for (const script of splitScripts) {
    const span = module.markup!.browserScripts[module.browserModules.indexOf(script)]!;
    const lineEnds = module.text.slice(span.start, span.end).replace(/[^\n]/g, "");
    editor.replace(span, `import ${specifierFor(module.path, script.path)};${lineEnds}`);
  }
  return editor.finish(true);
}

export function emptyHalf(module: Module): Half {
  const editor = new Editor(module, module.text);
  editor.replace({ start: 0, end: module.text.length }, "");
  return editor.finish(true);
}
