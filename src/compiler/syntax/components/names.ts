/** Finds the names in a template. The three frameworks' parsers all give expressions as ESTree nodes. */
import { forEachChild, type Node } from "../ast.ts";

/**
 * Adds every identifier under `node` to `names`, apart from `b` in `a.b` and in `{ b: a }`.
 * `enter` sees each node, so that a format can read its own kinds. If it returns false, the node is passed over.
 */
export function collectNames<Own>(
  node: Own,
  names: Set<string>,
  enter?: (node: Own) => boolean | void,
): void {
  // Svelte lists a directive's modifiers as strings.
  if (typeof node !== "object") return;
  const tree = node as Node;
  if (enter?.(node) === false) return;
  if (tree.type === "Identifier") names.add(tree.name);
  const hasFixedKey = "computed" in tree && !tree.computed;
  forEachChild(tree, (child, key) => {
    if (!hasFixedKey || (key !== "key" && key !== "property")) collectNames(child as Own, names, enter);
  });
}

/** The variable that a tag or a directive starts from: `Menu` for `Menu.Item`. */
export function rootName(name: string): string {
  return name.split(".", 1)[0]!;
}
