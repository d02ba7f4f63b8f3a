/** Makes Nuxt's auto-imports visible: to the compiler as edges of the import graph, and to Nitro as import statements. */
import { posix } from "node:path";
import { literalText } from "../../postcard/layout/type-text.ts";
import { isOurs } from "../../compiler/graph/resolver.ts";
import { holderOf, keyName, stringOf } from "../../compiler/syntax/ast.ts";
import { blank } from "../../compiler/syntax/components/format.ts";
import { parseModule, type Module } from "../../compiler/syntax/module.ts";
import type { Request } from "../../compiler/syntax/requests.ts";
import type { Reference } from "../../compiler/syntax/scopes.ts";
import type { Unit } from "../../compiler/syntax/units.ts";
import { isInServerFolder, meaningOnServer, type Names, type Provided } from "./names.ts";

const RESOLVED_COMPONENT = /\bresolveComponent\(\s*["'`]([\w-]+)["'`]/g;

const pascalCase = (name: string): string =>
  name.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());

/** The specifier that the file at `path` would have written, which is what messages show. */
function specifierFrom(path: string, { specifier, isOwn }: Provided): string {
  return isOwn ? posix.relative(posix.dirname(path), specifier).replace(/^(?!\.\.\/)/, "./") : specifier;
}

function declares({ bindings }: Module, name: string): boolean {
  return bindings.get(name)?.some((unit) => !unit.typeOnly) ?? false;
}

/** The mentions of values that the file neither declares nor imports. */
export function freeReferences(module: Module, references: readonly Reference[]): Reference[] {
  return references.filter(({ name, scope, use }) => !scope && use !== "type" && !declares(module, name));
}

/** The component that a script names, as in `resolveComponent("user-card")`, `h(UserCard)` and `<UserCard />`. */
function componentNamed({ name, node }: Reference): string | undefined {
  if (node.type === "JSXIdentifier") return name;
  const call = holderOf(node);
  if (call.type !== "CallExpression") return undefined;
  if (name === "resolveComponent") return pascalCase(stringOf(call.arguments[0]) ?? "");
  return keyName(call.callee) === "h" ? name : undefined;
}

/** A name such as `useUser` may mean a composable in the browser, and a file of `server/utils` in a server function. */
function requestsFor(names: Names, path: string, reference: Reference): Request[] {
  const { name, node } = reference;
  const inApp = isInServerFolder(names, path)
    ? undefined
    : (names.components.get(componentNamed(reference) ?? "") ?? names.app.get(name));
  const sides = [
    ["client", inApp],
    ["server", meaningOnServer(names, path, name)],
  ] as const;
  return sides.flatMap(([side, provided]) =>
    provided?.isOwn ? { specifier: specifierFrom(path, provided), names: [provided.name], node, side } : [],
  );
}

/** `import { useUser } from "#imports"` stands for an import from the composable's own file. */
function redirectImport(names: Names, path: string, unit: Unit): void {
  const { specifier, name = "" } = unit.from ?? {};
  const table = isInServerFolder(names, path) ? names.server : names.app;
  const provided =
    specifier === "#components"
      ? names.components.get(name)
      : specifier === "#imports" && (table.get(name) ?? names.server.get(name));
  if (provided && (provided.isOwn || isOurs(provided.specifier)))
    unit.from = { ...unit.from!, specifier: specifierFrom(path, provided), name: provided.name };
}

function namedByTemplate(names: Names, module: Module): (Provided | undefined)[] {
  const { markup, text } = module;
  if (!markup) return [];
  const isFree = (name: string): boolean => !declares(module, name);
  const resolved = markup.names.has("resolveComponent") ? [...text.matchAll(RESOLVED_COMPONENT)] : [];
  const tags = [...[...markup.tags].filter(isFree), ...resolved.map(([, tag]) => pascalCase(tag!))];
  return [
    ...tags.map((tag) => names.components.get(tag)),
    ...[...markup.names].filter(isFree).map((name) => names.app.get(name)),
  ];
}

/** Adds to a parsed file an import of each of the app's own files that it only names. */
export function addImplicitImports(names: Names, module: Module): void {
  const { path, units, markup } = module;
  const specifiers = new Set(module.specifiers);
  for (const unit of units) {
    redirectImport(names, path, unit);
    if (unit.from) specifiers.add(unit.from.specifier);
    for (const reference of freeReferences(module, unit.references)) {
      for (const request of requestsFor(names, path, reference)) {
        unit.requests.push(request);
        specifiers.add(request.specifier as string);
      }
    }
  }
  const start = Math.max(0, module.text.indexOf("<template"));
  for (const provided of namedByTemplate(names, module)) {
    if (!provided?.isOwn) continue;
    const specifier = specifierFrom(path, provided);
    markup!.sources.push({ specifier, names: [provided.name], start, end: start });
    specifiers.add(specifier);
  }
  module.specifiers = [...specifiers];
}

function importLine(local: string, { specifier, name }: Provided): string {
  const clause = name === "*" ? `* as ${local}` : `{ ${name} as ${local} }`;
  return `\nimport ${clause} from ${literalText(specifier)};`;
}

/**
 * The code of `path` as Nitro gets it under `id`, with an import for each name that it uses. Nitro would add its own
 * names, but not the app's. The imports go last, so that the code's source map still holds.
 */
export function withServerImports(names: Names, path: string, id: string, code: string): string {
  const module = parseModule(id, code);
  const imports = new Map<string, Provided | undefined>();
  let text = code;
  for (const { kind, from, names: locals, statement, typeOnly, references } of module.units) {
    for (const { name } of freeReferences(module, references))
      imports.set(name, meaningOnServer(names, path, name));
    if (kind !== "import" || from!.specifier !== "#imports" || from!.name === "*") continue;
    const { start, end } = statement;
    text = text.slice(0, start) + blank(text.slice(start, end)) + text.slice(end);
    if (!typeOnly) imports.set(locals[0]!, meaningOnServer(names, path, from!.name!));
  }
  for (const [local, provided] of imports) if (provided) text += importLine(local, provided);
  return text;
}
