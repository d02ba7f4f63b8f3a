/** Names a server function after the code around it. */
import { holderOf, isFunction, keyName, unwrap, type Node } from "../syntax/ast.ts";

/** The name that a node gives to the value inside it. */
function nameGiven(holder: Node): string | undefined {
  switch (holder.type) {
    case "VariableDeclarator":
    case "FunctionDeclaration":
    case "ClassDeclaration":
    case "TSModuleDeclaration":
      return holder.id ? keyName(holder.id) : undefined;
    case "Property":
    case "PropertyDefinition":
    case "MethodDefinition":
      return keyName(holder.key, holder.computed);
    case "AssignmentExpression": {
      const target = unwrap(holder.left);
      return target.type === "MemberExpression" ? keyName(target.property, target.computed) : keyName(target);
    }
    case "ExportDefaultDeclaration":
      return "id" in holder.declaration && holder.declaration.id ? undefined : "default";
    default:
      return undefined;
  }
}

export interface Naming {
  /** `addNote`, or `notes.add` for a property. */
  name: string;
  /** With the functions and classes around it: `Cart.checkout`. */
  scopedName: string;
  /** Nothing names it, so only its body tells it from its neighbours. */
  anonymous: boolean;
  /** It has the name of what it is wrapped in, which others may share: `const save = debounce(server(…))`. */
  borrowed: boolean;
}

export function nameOf(call: Node, body: Node): Naming {
  const own: string[] = [];
  const around: string[] = [];
  let inside = true;
  for (let node = call.parent; node; node = node.parent) {
    if (isFunction(node)) inside = false;
    const name = nameGiven(node);
    if (name !== undefined) (inside ? own : around).unshift(name);
  }
  const anonymous = nameGiven(holderOf(call)) === undefined;
  // In `const save = debounce(server(…))`, "save" is still the best thing to call it.
  const fallback = isFunction(body) ? body.id?.name : keyName(body);
  const borrowed = anonymous && !fallback && own.length > 0;
  if (own.length === 0 || (anonymous && fallback)) own.push(fallback ?? "anonymous");
  return {
    name: own.join("."),
    scopedName: [...around, ...own].join("."),
    anonymous: anonymous && !fallback && !borrowed,
    borrowed,
  };
}

/** The function, class or component in which a node stands, for messages. */
export function ownerName(node: Node): string | undefined {
  let passed = false;
  for (let holder: Node | null | undefined = node; holder; holder = holder.parent) {
    passed ||= isFunction(holder) || holder.type === "ClassBody";
    const name = passed ? nameGiven(holder) : undefined;
    if (name !== undefined) return name;
  }
  return undefined;
}
