/**
 * Node finds the names of a CommonJS module by reading its text, and refuses `import { groupBy } from "lodash"`.
 * TypeScript and bundlers take it, so the server's output reads such names from the module's exports instead.
 */
import { isBuiltin } from "node:module";
import type { Plugin } from "rolldown";
import { parseSync } from "rolldown/utils";
import { isOurs, resolveAsNode } from "../graph/resolver.ts";
import { readText } from "../project/read-text.ts";
import { PREFIX } from "./prelude.ts";

function isCommonJs(specifier: string, folder: string): boolean {
  const path = isBuiltin(specifier) || isOurs(specifier) ? undefined : resolveAsNode(specifier, folder);
  if (!path?.endsWith(".js")) return path?.endsWith(".cjs") ?? false;
  return !parseSync(path, readText(path)).module.hasModuleSyntax;
}

export const commonJsImports: Plugin = {
  name: "pu-239:commonjs-imports",
  renderChunk(code, chunk, { dir = "." }) {
    const specifiers = chunk.imports.filter((specifier) => isCommonJs(specifier, dir));
    if (specifiers.length === 0) return null;
    const { staticImports } = parseSync(chunk.fileName, code).module;
    for (const { start, end, moduleRequest, entries } of staticImports.toReversed()) {
      const names = entries.map(({ importName }) => importName.name);
      if (!specifiers.includes(moduleRequest.value) || names.every((name) => name === null)) continue;
      const all = `${PREFIX}module_${start}`;
      const constants = entries.map(({ localName }, i) => {
        const key = JSON.stringify(names[i] ?? "default");
        return `${localName.value} = ${all}[${key}] ?? ${all}.default?.[${key}]`;
      });
      const source = code.slice(moduleRequest.start, moduleRequest.end);
      code = `${code.slice(0, start)}import * as ${all} from ${source}; const ${constants.join(", ")};${code.slice(end)}`;
    }
    // Each import has a line to itself, so the source map still holds.
    return { code, map: null };
  },
};
