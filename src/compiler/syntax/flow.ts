/** Where an expression's value goes, and when it is evaluated, as far as syntax shows. */
import {
  forEachChild,
  holderOf,
  isFunction,
  keyName,
  memberRead,
  stringOf,
  unwrap,
  type ESTree,
  type Node,
} from "./ast.ts";
import type { Unit } from "./units.ts";

export function isCall(node: Node): node is ESTree.CallExpression | ESTree.NewExpression {
  return node.type === "CallExpression" || node.type === "NewExpression";
}

/** The method that a call names, as `b` is in `a.b()`. */
export function methodOf(call: Node & { callee: Node }): string | undefined {
  const callee = unwrap(call.callee);
  return callee.type === "MemberExpression" ? keyName(callee.property, callee.computed) : undefined;
}

/** The name at which a chain of members and `get` calls starts, as `a` is in `a.get(key).b`. */
export function rootName(node: Node): string | undefined {
  const inner = unwrap(node);
  if (inner.type === "CallExpression" && methodOf(inner) === "get") return rootName(inner.callee);
  return inner.type === "MemberExpression" ? rootName(inner.object) : keyName(inner);
}

/** The longest `node.a.get(b).c` around a node, and the last member in it. */
export function pathFrom(node: Node): [path: Node, member: string | undefined] {
  let member: string | undefined;
  for (let path = node, holder = holderOf(path); ; holder = holderOf((path = holder))) {
    if (holder.type === "MemberExpression" && unwrap(holder.object) === path) member = memberRead(path) ?? "";
    else if (member !== "get" || !isCallee(path) || holderOf(holder).type !== "MemberExpression")
      return [path, member];
  }
}

export function isCallee(node: Node): boolean {
  const holder = holderOf(node);
  return isCall(holder) && unwrap(holder.callee) === node;
}

/** True if nothing looks at an expression's value, so that it can be there only for its effect. */
export function isDiscarded(expression: Node, unit: Unit): boolean {
  const holder = holderOf(expression);
  if (/^((Expression|Return)Statement|ArrowFunctionExpression)$/.test(holder.type)) return true;
  if (/^(Await|Unary|Sequence|Logical|Conditional)Expression$/.test(holder.type))
    return isDiscarded(holder, unit);
  if (holder.type === "VariableDeclarator") return holder === unit.node;
  const call = holder.parent && holderOf(holder);
  if (call?.type !== "CallExpression") return false;
  // `Promise.all([work()])` and `work().catch(…)` are discarded if their own results are.
  const passesOn = holder.type === "ArrayExpression" ? rootName(call.callee) === "Promise" : isCallee(holder);
  return passesOn && isDiscarded(call, unit);
}

/** True if a node runs when the code around it does, and not later in a callback. The search ends at `own`. */
export function runsAtOnce(node: Node, own?: Node): boolean {
  for (let holder = node.parent; holder && holder !== own; holder = holder.parent) {
    if (holder.type === "PropertyDefinition" && !holder.static) return false;
    if (!isFunction(holder)) continue;
    const call = holderOf(holder);
    if (call.type !== "CallExpression" || (!isCallee(holder) && methodOf(call) !== "forEach")) return false;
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

/** True if a node is evaluated each time that its module loads. A function may return before it gets there. */
export function alwaysRuns(node: Node): boolean {
  for (let holder = node.parent; holder; holder = holder.parent) if (isDeferred(holder)) return false;
  return branchesAround(node).length === 0;
}

/** What a top-level declaration holds. */
export function valueOf({ node }: Unit): Node {
  return node.type === "VariableDeclarator" && node.init ? unwrap(node.init) : node;
}

/** The first node in a tree that passes a test. The nodes that `skips` names are not entered. */
export function findNode(
  node: Node,
  test: (node: Node) => boolean,
  skips?: (node: Node) => boolean,
): Node | undefined {
  if (test(node)) return node;
  let found: Node | undefined;
  if (!skips?.(node)) forEachChild(node, (child) => (found ??= findNode(child, test, skips)));
  return found;
}

export function throws(node: Node): boolean {
  return findNode(node, ({ type }) => type === "ThrowStatement") !== undefined;
}

/** True for code that is evaluated later than the code around it: a function, or an instance's field. */
function isDeferred(node: Node): boolean {
  return isFunction(node) || (node.type === "PropertyDefinition" && !node.static);
}

const RUNS = /^((Call|New|Await|Assignment|Update|TaggedTemplate|Import)Expression|Decorator|StaticBlock)$/;

/** True if a unit runs any code as its module loads. `const limit = 5` and most classes do not. */
export function runsCode(unit: Unit): boolean {
  if (unit.kind === "effect" || unit.typeOnly) return !unit.typeOnly;
  return findNode(unit.node, ({ type }) => RUNS.test(type), isDeferred) !== undefined;
}

/**
 * True if a string is written out in a node, outside its functions. The arguments of calls count only if `inCalls`
 * is set, since those of `z.enum(["a"])` and the like are not what a value holds.
 */
export function holdsText(node: Node, inCalls = false): boolean {
  const isText = (part: Node): boolean =>
    part.type === "TemplateElement"
      ? part.value.raw !== ""
      : !!stringOf(part) && !("key" in part.parent! && part.parent.key === part);
  const skips = (part: Node): boolean =>
    isDeferred(part) ||
    /^TS\w*Type(Annotation|ParameterInstantiation)?$/.test(part.type) ||
    (!inCalls && part.type === "CallExpression" && rootName(part.callee) !== "Object");
  return findNode(node, isText, skips) !== undefined;
}
