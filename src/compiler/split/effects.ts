/** What one mention of a name does to the value that it names, as far as syntax can tell. */
import { holderOf, isFunction, keyName, memberRead, namesOf, unwrap, type Node } from "../syntax/ast.ts";
import type { Reference } from "../syntax/scopes.ts";
import type { Unit } from "../syntax/units.ts";

export type Effect = "changes" | "may change" | "calls" | "reads";

export const CHANGING_METHODS = new Set(
  "set add push unshift splice pop shift delete clear sort reverse fill".split(" "),
);
export const READING_METHODS = new Set(
  "forEach map flatMap filter find some every reduce join slice includes has get keys values entries".split(
    " ",
  ),
);
/** Functions of `Object` and `Reflect` that change their first argument. */
const CHANGING_BUILTINS = /^(assign|set|setPrototypeOf|(define|delete)Propert(y|ies))$/;

/** Whether the value of an expression is thrown away, so that it can be there only for its effect. */
export function isDiscarded(expression: Node, unit: Unit): boolean {
  const holder = holderOf(expression);
  switch (holder.type) {
    case "ExpressionStatement":
    case "ArrowFunctionExpression":
    case "ReturnStatement":
      return true;
    case "VariableDeclarator":
      return holder === unit.node;
    case "AwaitExpression":
    case "UnaryExpression":
    case "SequenceExpression":
    case "LogicalExpression":
    case "ConditionalExpression":
      return isDiscarded(holder, unit);
    case "ArrayExpression": {
      const call = holderOf(holder);
      return call.type === "CallExpression" && rootName(call.callee) === "Promise" && isDiscarded(call, unit);
    }
    case "MemberExpression": {
      const call = holderOf(holder);
      return call.type === "CallExpression" && unwrap(call.callee) === holder && isDiscarded(call, unit);
    }
    default:
      return false;
  }
}

/** The name at which a chain of members, and of `get` calls, starts. */
export function rootName(node: Node): string | undefined {
  const inner = unwrap(node);
  if (inner.type === "CallExpression" && methodOf(inner) === "get") return rootName(inner.callee);
  return inner.type === "MemberExpression" ? rootName(inner.object) : keyName(inner);
}

export function methodOf(call: Node & { callee: Node }): string | undefined {
  const callee = unwrap(call.callee);
  return callee.type === "MemberExpression" ? keyName(callee.property, callee.computed) : undefined;
}

/** The longest `node.a.get(b).c` around a node, and the last member in it. */
export function pathFrom(node: Node): [path: Node, member: string | undefined] {
  let member: string | undefined;
  for (let path = node, holder = holderOf(path); ; holder = holderOf((path = holder))) {
    if (holder.type === "MemberExpression" && unwrap(holder.object) === path) member = memberRead(path) ?? "";
    else if (
      member !== "get" ||
      holder.type !== "CallExpression" ||
      unwrap(holder.callee) !== path ||
      holderOf(holder).type !== "MemberExpression"
    )
      return [path, member];
  }
}

/** The outermost object or array literal that holds a value, or else the value itself. */
export function literalAround(value: Node): Node {
  while (/^(Property|ObjectExpression|ArrayExpression)$/.test(holderOf(value).type)) value = holderOf(value);
  return value;
}

/** `a.b` in `a.b = 1`, `a.b++`, `delete a.b`, `({ key: a.b } = …)`, `[a.b = 1, ...a.c] = …` or `for (a.b of …)`. */
export function isAssigned(path: Node): boolean {
  const holder = holderOf(path);
  switch (holder.type) {
    case "UpdateExpression":
      return true;
    case "UnaryExpression":
      return holder.operator === "delete";
    case "AssignmentExpression":
    case "AssignmentPattern":
    case "ForOfStatement":
    case "ForInStatement":
      return unwrap(holder.left) === path;
    case "Property":
      return holder.parent!.type === "ObjectPattern" && unwrap(holder.value) === path;
    default:
      return holder.type === "ArrayPattern" || holder.type === "RestElement";
  }
}

function effectAsArgument(path: Node, unit: Unit): Effect {
  const call = holderOf(literalAround(path));
  if (call.type !== "CallExpression" && call.type !== "NewExpression") return "reads";
  const [owner, method = ""] = [rootName(call.callee), methodOf(call)];
  if ((owner === "Object" || owner === "Reflect") && CHANGING_BUILTINS.test(method))
    return call.arguments[0] && unwrap(call.arguments[0]) === path ? "changes" : "reads";
  return owner !== "console" && !CHANGING_METHODS.has(method) && isDiscarded(call, unit)
    ? "may change"
    : "reads";
}

function directEffect({ node, use }: Reference, unit: Unit): Effect {
  if (use !== "read") return use === "write" ? "changes" : "reads";
  const [path, method] = pathFrom(node);
  const holder = holderOf(path);
  if (isAssigned(path)) return "changes";
  if (holder.type === "TaggedTemplateExpression") return isDiscarded(holder, unit) ? "may change" : "reads";
  if ((holder.type !== "CallExpression" && holder.type !== "NewExpression") || unwrap(holder.callee) !== path)
    return effectAsArgument(path, unit);
  if (method === undefined) return "calls";
  if (CHANGING_METHODS.has(method)) return "changes";
  // `app.get("/", handler);` adds a route.
  if (method === "get" && holderOf(holder).type === "ExpressionStatement") return "may change";
  return isDiscarded(holder, unit) && !READING_METHODS.has(method) ? "may change" : "reads";
}

/** The local names that a value, or its items, get: `for (const user of users)`, `users.forEach((user) => …)`. */
function localNames(node: Node): string[] {
  let [value, method] = pathFrom(node);
  let holder = holderOf(value);
  const keepsItems = (): boolean =>
    holder.type === "ArrayExpression" ||
    (holder.type === "CallExpression" && /^(values|entries|filter|find|get)$/.test(methodOf(holder) ?? ""));
  for (; keepsItems(); holder = holderOf(value)) [value, method] = pathFrom(holder);
  if (holder.type === "VariableDeclarator") return namesOf(holder.id);
  if (holder.type === "ForOfStatement" && holder.left.type === "VariableDeclaration")
    return namesOf(holder.left.declarations[0]!.id);
  const callback = holder.type === "CallExpression" && method === "forEach" && holder.arguments[0];
  return callback && isFunction(callback) ? callback.params.flatMap(namesOf) : [];
}

export function effectOf(reference: Reference, unit: Unit): Effect {
  const effect = directEffect(reference, unit);
  if (effect !== "reads" || reference.use === "type") return effect;
  const names = localNames(reference.node);
  const isChanged = (local: Reference): boolean =>
    local.scope !== undefined &&
    local.use === "read" &&
    names.includes(local.name) &&
    directEffect(local, unit) === "changes";
  return names.length > 0 && unit.references.some(isChanged) ? "changes" : "reads";
}

/** Whether a node runs when its unit does, and not only later, in a callback. `own` is the unit's function, if it is one. */
export function runsAtOnce(node: Node, own: Node | undefined): boolean {
  for (let holder = node.parent; holder && holder !== own; holder = holder.parent) {
    if (holder.type === "PropertyDefinition" && !holder.static) return false;
    if (!isFunction(holder)) continue;
    const call = holderOf(holder);
    if (call.type !== "CallExpression" || (unwrap(call.callee) !== holder && methodOf(call) !== "forEach"))
      return false;
  }
  return true;
}

const BRANCH =
  /^(If|Try|Switch|While|For\w*)Statement$|^(Conditional|Logical)Expression$|^AssignmentPattern$/;

/** The conditions, loops and `try` statements around a node, by which it may not run or may fail unseen. */
export function branchesAround(node: Node): Node[] {
  const holder = node.parent;
  if (!holder) return [];
  const comesFirst =
    (holder.type === "LogicalExpression" && holder.left === node) ||
    ((holder.type === "IfStatement" || holder.type === "ConditionalExpression") && holder.test === node);
  return [...(BRANCH.test(holder.type) && !comesFirst ? [holder] : []), ...branchesAround(holder)];
}

/** What a mention of a global stands for: `db` in `globalThis.db`, and `process.env.TZ` in full. */
export function globalName({ name, node }: Reference): string {
  const member = memberRead(node);
  if (name === "process" && member === "env") return `process.env.${memberRead(holderOf(node))}`;
  return (name === "globalThis" || name === "global") && member ? member : name;
}

/** What a top-level declaration holds. */
export function valueOf({ node }: Unit): Node {
  return node.type === "VariableDeclarator" && node.init ? unwrap(node.init) : node;
}
