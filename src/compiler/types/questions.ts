/** Prepares a module for the checker. */
import { existsSync } from "node:fs";
import type { Span } from "../diagnostics.ts";
import type { Packages } from "../graph/packages.ts";
import { isInstalled } from "../project/paths.ts";
import type { Definition } from "../graph/definitions.ts";
import type { FileFacts } from "../split/file-facts.ts";
import type { WrittenOptions } from "./stub-options.ts";
import { holderOf, isFunction, keyName, unwrap } from "../syntax/ast.ts";
import type { Module } from "../syntax/module.ts";
import type { CheckedFile, FunctionQuestion } from "./question.ts";

/** JSDoc written above `const f = server(…)`, where people put it. TypeScript applies it only in front of the function itself. */
function strayJsDoc(module: Module, { call, body }: Definition): string | undefined {
  if (module.language.startsWith("ts") || !isFunction(unwrap(body))) return undefined;
  let holder = holderOf(call);
  if (holder.type === "VariableDeclarator") holder = holder.parent!;
  if (holder.parent?.type === "ExportNamedDeclaration") holder = holder.parent;
  const comment = module.comments.findLast(({ end }) => end <= holder.start);
  const text = comment && module.code.slice(comment.start, holder.start).trimEnd();
  return text?.length === (comment?.end ?? 0) - (comment?.start ?? 0) &&
    /^\/\*\*[^]*@(param|returns?)\b/.test(text)
    ? text
    : undefined;
}

/** The export, and the properties within it, by which a module offers a function. */
function exportPath({ units }: Module, { unit, call }: Definition): string[] | undefined {
  const path: string[] = [];
  let holder = holderOf(call);
  for (; holder.type === "Property"; holder = holderOf(holderOf(holder)))
    path.unshift(keyName(holder.key, holder.computed) ?? "");
  const exporter = units.find(
    (other) =>
      (other.kind === "export" || other.node.type === "Identifier") &&
      other.references.some(({ name }) => unit.names.includes(name)),
  );
  const name = unit.exportedAs[0] ?? exporter?.exportedAs[0];
  return name && (holder === unit.node || holder === unit.statement) ? [name, ...path] : undefined;
}

/** A package's compiled JavaScript has lost its types, but its declaration file has them. */
function declaredIn(
  { module }: FileFacts,
  definition: Definition,
  packages: Packages,
): FunctionQuestion["declared"] {
  const sibling = module.path.replace(/\.([cm]?)js$/, ".d.$1ts");
  if (sibling === module.path) return undefined;
  // Declarations that are made from the user's own JSDoc may be older than it.
  const isSource = !isInstalled(module.path) && /@(param|type|returns?)\s*\{/.test(module.code);
  const types = isSource ? undefined : packages.of(module.path)?.types;
  const file = [sibling, types?.get(module.path), types?.get("")].find(
    (candidate) => candidate && existsSync(candidate),
  );
  const path = file && exportPath(module, definition);
  return path ? { file, path } : undefined;
}

export function checkedFile(
  file: FileFacts,
  options: readonly WrittenOptions[],
  packages: Packages,
): CheckedFile {
  const { module, definitions } = file;
  const insertions = definitions.list.flatMap((definition) => {
    const text = strayJsDoc(module, definition);
    return text ? [{ at: unwrap(definition.body).start, text: `\n${text}` }] : [];
  });
  const shift = (position: number, inclusive: boolean): number =>
    insertions.reduce(
      (moved, { at, text }) =>
        at < position || (inclusive && at === position) ? moved + text.length : moved,
      position,
    );
  const moved = ({ start, end }: Span): Span => ({ start: shift(start, true), end: shift(end, false) });
  return {
    path: module.path,
    name: module.markup ? `${module.path}.${module.language}` : module.path,
    text: insertions.reduceRight(
      (code, { at, text }) => code.slice(0, at) + text + code.slice(at),
      module.code,
    ),
    functions: definitions.list.map((definition, i) => ({
      body: moved(definition.body),
      values: options[i]!.values.map(moved),
      objects: options[i]!.objects.map(moved),
      declared: declaredIn(file, definition, packages),
    })),
  };
}
