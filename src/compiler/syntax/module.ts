import { posix } from "node:path";
import { parseSync } from "rolldown/utils";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Diagnostic, SourceText, Span } from "../diagnostics.ts";
import { isDeclarationFile, scriptPath } from "../project/paths.ts";
import type { Node } from "./ast.ts";
import { blank } from "./components/format.ts";
import { readMarkup, type Language, type Markup } from "./markup.ts";
import { requestAt, requireAt, typeSpecifiers, type Request } from "./requests.ts";
import { scanProgram } from "./scopes.ts";
import { unitsOf, type Unit } from "./units.ts";

/** A parsed file. It depends on no other file of the app's. */
export interface Module extends SourceText {
  /** The script: the text itself, or for a component the text with all else blanked. */
  code: string;
  language: Language;
  markup: Markup | undefined;
  /** Each of `markup.browserScripts` as a module of its own, whose text has the rest of the file blanked. */
  browserModules: Module[];
  statements: Node[];
  comments: Span[];
  units: Unit[];
  /** The units that declare each top-level name. Overloads and merged declarations make several. */
  bindings: Map<string, Unit[]>;
  exports: Map<string, Unit[]>;
  /** Every module that it names, for types too. */
  specifiers: string[];
  globs: Request[];
  /** It declares globals, so a change to it can change any type. */
  ambient: boolean;
  errors: Diagnostic[];
}

function languageOf(path: string): Language {
  return path.endsWith(".tsx")
    ? "tsx"
    : /\.[cm]?ts$/.test(path)
      ? "ts"
      : path.endsWith(".jsx")
        ? "jsx"
        : "js";
}

/** The unit in which a position lies. */
function unitAt(units: readonly Unit[], position: number): Unit {
  let low = 0;
  for (let high = units.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    const { node, statement } = units[middle]!;
    const isFirst = units[middle - 1]!.statement !== statement;
    if ((isFirst ? Math.min(statement.start, node.start) : node.start) <= position) low = middle;
    else high = middle - 1;
  }
  return units[low]!;
}

function groupBy(units: Unit[], namesOf: (unit: Unit) => string[]): Map<string, Unit[]> {
  const groups = new Map<string, Unit[]>();
  for (const unit of units) for (const name of namesOf(unit)) getOrCreate(groups, name, () => []).push(unit);
  return groups;
}

/** `root` is the app's folder, in which a component's framework is looked for. */
export function parseModule(path: string, text: string, root = posix.dirname(path)): Module {
  const markup = readMarkup(path, text, root);
  if (!markup) return parseScript({ path, text }, text, languageOf(path));
  const module = parseScript({ path, text }, markup.code, markup.language, markup);
  const browserModules = markup.browserScripts.map(({ start, end }, index) => {
    const code = blank(text.slice(0, start)) + text.slice(start, end);
    return parseScript({ path: scriptPath(path, index), text: code }, code, "ts");
  });
  const specifiers = [...module.specifiers, ...markup.sources.map(({ specifier }) => specifier)];
  return {
    ...module,
    browserModules,
    specifiers: [...new Set(specifiers)],
    errors: markup.missingParser ? [markup.missingParser] : module.errors,
  };
}

/** Astro's front matter is the body of a function, so it may return, as with a redirect. */
const TOP_LEVEL_RETURN = /^A 'return' statement can only be used within a function body/;

function parseScript(source: SourceText, code: string, language: Language, markup?: Markup): Module {
  const { path } = source;
  const lang = isDeclarationFile(path) ? "dts" : language === "js" ? "jsx" : language;
  const parsed = parseSync(path, code, {
    lang,
    sourceType: path.endsWith(".cjs") ? "commonjs" : "module",
    preserveParens: true,
  });
  const faults = parsed.errors.filter(
    ({ message }) => !(markup?.serverOnly && TOP_LEVEL_RETURN.test(message)),
  );
  const errors = faults.map(({ message, labels: [label], helpMessage }): Diagnostic => {
    return {
      source,
      span: label ?? { start: 0, end: 0 },
      message: `syntax error: ${message}`,
      hint: helpMessage ?? "Server functions cannot be found until this file parses.",
    };
  });

  const { references, landmarks, vars } = scanProgram(parsed.program);
  const statements = parsed.program.body.filter(
    (node) => node.type !== "EmptyStatement" && !("directive" in node && node.directive),
  );
  const units = statements.flatMap(unitsOf);
  for (const [name, declarator] of vars) {
    const unit = unitAt(units, declarator.start);
    if (unit.kind === "effect") unit.names.push(name);
  }
  const bindings = groupBy(units, (unit) => unit.names);
  for (const reference of references) {
    const unit = unitAt(units, reference.node.start);
    unit.references.push(reference);
    const request = reference.name === "require" && !reference.scope ? requireAt(reference.node) : undefined;
    if (request) unit.requests.push(request);
  }
  for (const landmark of landmarks) {
    const unit = unitAt(units, landmark.start);
    const request = requestAt(landmark);
    unit.landmarks.push(landmark);
    if (request) unit.requests.push(request);
  }

  const requests = units.flatMap((unit) => unit.requests);
  const specifiers = [
    ...units.flatMap((unit) => unit.from?.specifier ?? []),
    ...requests.flatMap(({ specifier }) => (typeof specifier === "string" ? specifier : [])),
    ...typeSpecifiers(code),
  ];
  const ambient =
    statements.some((node) => node.type === "TSModuleDeclaration" && node.declare) ||
    (isDeclarationFile(path) && !parsed.module.hasModuleSyntax);
  return {
    ...source,
    code,
    language,
    markup,
    browserModules: [],
    statements,
    comments: parsed.comments,
    units,
    bindings,
    exports: groupBy(units, (unit) => unit.exportedAs),
    specifiers: [...new Set(specifiers)],
    globs: requests.filter(({ specifier }) => typeof specifier !== "string"),
    ambient,
    errors,
  };
}
