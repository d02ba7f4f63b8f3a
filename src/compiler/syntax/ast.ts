import type { ESTree } from "rolldown/utils";

export type { ESTree };
export type Node = ESTree.Node;

export function forEachChild(node: Node, visit: (child: Node, key: string) => void): void {
  for (const key in node) {
    const value = (node as unknown as Record<string, unknown>)[key];
    if (typeof value !== "object" || value === null || key === "parent") continue;
    if (!Array.isArray(value)) {
      if ("type" in value) visit(value as Node, key);
    } else for (const child of value as (Node | null)[]) if (child) visit(child, key);
  }
}

/** Parentheses, and the TypeScript expressions that leave a value as it is. */
export function isWrapper(node: Node): node is Node & { expression: ESTree.Expression } {
  switch (node.type) {
    case "ParenthesizedExpression":
    case "TSAsExpression":
    case "TSSatisfiesExpression":
    case "TSNonNullExpression":
    case "TSTypeAssertion":
    case "TSInstantiationExpression":
    case "ChainExpression":
      return true;
    default:
      return false;
  }
}

export function unwrap(node: Node): Node {
  while (isWrapper(node)) node = node.expression;
  return node;
}

/** The nearest node above that is not a wrapper. */
export function holderOf(node: Node): Node {
  let holder = node.parent!;
  while (isWrapper(holder)) holder = holder.parent!;
  return holder;
}

export function isFunction(node: Node): node is ESTree.Function | ESTree.ArrowFunctionExpression {
  return (
    node.type === "ArrowFunctionExpression" ||
    node.type === "FunctionExpression" ||
    node.type === "FunctionDeclaration"
  );
}

export function contains(
  outer: { start: number; end: number },
  inner: { start: number; end: number },
): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/** The text of a string literal, or of a template with no expressions. */
export function stringOf(node: Node | null | undefined): string | undefined {
  if (node?.type === "Literal" && typeof node.value === "string") return node.value;
  if (node?.type === "TemplateLiteral" && node.expressions.length === 0)
    return node.quasis[0]!.value.cooked ?? undefined;
  return undefined;
}

/** The name of a property, member or export, if it is known without running the code. */
export function keyName(key: Node, computed = false): string | undefined {
  if (!computed && (key.type === "Identifier" || key.type === "PrivateIdentifier")) return key.name;
  return key.type === "Literal" && typeof key.value === "number" ? String(key.value) : stringOf(key);
}

/** The member that is read from `node`, as `b` is in `node.b`. */
export function memberRead(node: Node): string | undefined {
  const holder = holderOf(node);
  if (holder.type === "JSXMemberExpression") return holder.property.name;
  if (holder.type !== "MemberExpression" || unwrap(holder.object) !== node) return undefined;
  return keyName(holder.property, holder.computed);
}

/** The names that a pattern declares. */
export function namesOf(pattern: Node): string[] {
  switch (pattern.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((property) =>
        namesOf(property.type === "Property" ? property.value : property),
      );
    case "ArrayPattern":
      return pattern.elements.flatMap((element) => (element ? namesOf(element) : []));
    case "AssignmentPattern":
      return namesOf(pattern.left);
    case "RestElement":
      return namesOf(pattern.argument);
    case "TSParameterProperty":
      return namesOf(pattern.parameter);
    default:
      return [];
  }
}

/** True for a declarator of a `const`. */
export function isConst({ parent }: Node): boolean {
  return parent?.type === "VariableDeclaration" && parent.kind === "const";
}
