/** Points a module's imports at other modules. Turbopack has no hook for resolving, so the text itself is changed. */
import MagicString from "magic-string";
import { stringOf, unwrap, type Node } from "../../compiler/syntax/ast.ts";
import { parseModule } from "../../compiler/syntax/module.ts";
import type { Unit } from "../../compiler/syntax/units.ts";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";

/** Gives the quoted specifier to use in place of one, if any. `unit` is absent for a dynamic import. */
export type Redirect = (specifier: string, unit?: Unit) => string | undefined;

/** One specifier of an import or a re-export, as a statement of its own. */
function statementOf(code: string, { kind, node, typeOnly }: Unit, from: string): string {
  const text = code.slice(node.start, node.end).replace(/\s+/g, " ");
  const clause = typeOnly ? text.replace(/^type /, "") : text;
  const isNamed = node.type === "ImportSpecifier" || node.type === "ExportSpecifier";
  return `${kind === "import" ? "import" : "export"} ${typeOnly ? "type " : ""}${isNamed ? `{ ${clause} }` : clause} from ${from};`;
}

function literalOf(request: Node): Node | undefined {
  const argument =
    request.type === "ImportExpression"
      ? request.source
      : request.type === "CallExpression"
        ? request.arguments[0]
        : undefined;
  return argument && stringOf(unwrap(argument)) !== undefined ? argument : undefined;
}

/** Every line stays where it was, so the code's source map still holds. */
export function redirectImports(path: string, code: string, redirect: Redirect): string {
  const { units } = parseModule(path, code);
  const text = new MagicString(code);
  const statements = new Map<Node, Unit[]>();
  for (const unit of units) if (unit.from) getOrCreate(statements, unit.statement, () => []).push(unit);
  for (const [statement, own] of statements) {
    const { specifier, node } = own[0]!.from!;
    const targets = own.map((unit) => redirect(specifier, unit) ?? code.slice(node.start, node.end));
    if (new Set(targets).size === 1) text.overwrite(node.start, node.end, targets[0]!);
    else {
      const lineEnds = code.slice(statement.start, statement.end).replace(/[^\n]/g, "");
      const parts = own.map((unit, i) => statementOf(code, unit, targets[i]!));
      text.overwrite(statement.start, statement.end, parts.join(" ") + lineEnds);
    }
  }
  for (const { specifier, node } of units.flatMap(({ requests }) => requests)) {
    const literal = literalOf(node);
    const target = literal && typeof specifier === "string" && redirect(specifier);
    if (target) text.overwrite(literal.start, literal.end, target);
  }
  return text.toString();
}
