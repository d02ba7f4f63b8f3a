/**
 * Tells the top-level statements that set a value up, such as `cache.set(…)`, from those that only read it.
 * The first kind must go wherever the value goes.
 */
import { holderOf, isFunction, keyName, memberRead, unwrap, type Node } from "../syntax/ast.ts";
import type { Reference } from "../syntax/scopes.ts";
import type { Unit } from "../syntax/units.ts";
import { isJsx, type FileFacts } from "./file-facts.ts";

const BROWSER_GLOBALS = new Set(
  `window document self location history navigator localStorage sessionStorage indexedDB customElements screen alert
  confirm prompt matchMedia getComputedStyle requestAnimationFrame addEventListener postMessage onmessage HTMLElement
  Image Audio Worker MutationObserver ResizeObserver IntersectionObserver`.split(/\s+/),
);
const CHANGING_METHODS = new Set(
  "set add push unshift splice pop shift delete clear sort reverse fill".split(" "),
);
const READING_METHODS = new Set(
  "forEach map flatMap filter find some every reduce join slice includes has get keys values entries".split(
    " ",
  ),
);

export interface Setup {
  /** The variables and imports that it may change. */
  targets: Set<Unit>;
  /** Those that it certainly changes as the module loads, each with the place. */
  changed: Map<Unit, Node>;
  /** A mention of something that only the browser has. */
  browser: Node | undefined;
}

/** Whether the value of an expression is thrown away, so that it can be there only for its effect. */
function isDiscarded(expression: Node, unit: Unit): boolean {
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
    case "MemberExpression": {
      const call = holderOf(holder);
      return call.type === "CallExpression" && unwrap(call.callee) === holder && isDiscarded(call, unit);
    }
    default:
      return false;
  }
}

function rootName(node: Node): string | undefined {
  const inner = unwrap(node);
  return inner.type === "MemberExpression" ? rootName(inner.object) : keyName(inner);
}

/** What one mention does to the value that it names. */
function effectOf({ node, use }: Reference, unit: Unit): "changes" | "may change" | "calls" | "reads" {
  if (use !== "read") return use === "write" ? "changes" : "reads";
  let path = node;
  let method: string | undefined;
  for (
    let holder;
    (holder = holderOf(path)).type === "MemberExpression" && unwrap(holder.object) === path;
    path = holder
  ) {
    method = memberRead(path) ?? "";
  }
  const holder = holderOf(path);
  if (
    holder.type === "UpdateExpression" ||
    (holder.type === "UnaryExpression" && holder.operator === "delete")
  )
    return "changes";
  if (holder.type === "AssignmentExpression") return unwrap(holder.left) === path ? "changes" : "reads";
  if (holder.type === "TaggedTemplateExpression") return isDiscarded(holder, unit) ? "may change" : "reads";
  if (holder.type !== "CallExpression" && holder.type !== "NewExpression") return "reads";
  if (unwrap(holder.callee) !== path)
    return isDiscarded(holder, unit) && rootName(holder.callee) !== "console" ? "may change" : "reads";
  if (method === undefined) return "calls";
  if (CHANGING_METHODS.has(method)) return "changes";
  const chained = holderOf(holder).type === "MemberExpression" && method === "get";
  return isDiscarded(holder, unit) && (chained || !READING_METHODS.has(method)) ? "may change" : "reads";
}

/** A constant that holds a primitive cannot be set up. */
export function isPrimitiveConstant({ node }: Unit): boolean {
  if (node.type !== "VariableDeclarator" || !node.init || (node.parent as { kind: string }).kind !== "const")
    return false;
  const value = unwrap(node.init);
  return value.type === "Literal"
    ? !("regex" in value)
    : /^(TemplateLiteral|BinaryExpression|UnaryExpression)$/.test(value.type);
}

export function holdsFunction({ node }: Unit): boolean {
  return isFunction(node.type === "VariableDeclarator" && node.init ? unwrap(node.init) : node);
}

function isInFunction(node: Node): boolean {
  for (let holder = node.parent; holder; holder = holder.parent) if (isFunction(holder)) return true;
  return false;
}

function browserMention(facts: FileFacts, statement: Unit): Node | undefined {
  for (const unit of facts.closure([statement])) {
    const { references, landmarks } = facts.outer(unit);
    const globals = references.filter(
      (reference) => !reference.scope && reference.use !== "type" && facts.declaring(reference).length === 0,
    );
    // `typeof window` is how code that runs on both sides tells them apart.
    if (
      globals.some(
        ({ name, node }) => BROWSER_GLOBALS.has(name) && holderOf(node).type === "UnaryExpression",
      ) &&
      unit !== statement
    )
      continue;
    const mention =
      globals.find(({ name, node }) =>
        BROWSER_GLOBALS.has(name === "globalThis" ? (memberRead(node) ?? "") : name),
      )?.node ??
      landmarks.find((node) => isJsx(node) || (node.type === "MetaProperty" && memberRead(node) === "hot")) ??
      references.find(
        (reference) =>
          effectOf(reference, unit) === "calls" &&
          facts.declaring(reference).some((used) => facts.isStub(used)),
      )?.node;
    if (mention) return mention;
  }
  return undefined;
}

/** A statement, or a variable that is there only for its initializer: `const timer = setInterval(…)`. */
export function isStatement(facts: FileFacts, unit: Unit): boolean {
  if (unit.kind === "effect") return !unit.from;
  if (unit.kind !== "variable" || unit.exportedAs.length > 0 || holdsFunction(unit) || facts.isStub(unit))
    return false;
  return (
    facts.mentions(unit).length === 0 && !unit.names.some((name) => facts.module.markup?.names.has(name))
  );
}

export function setupOf(facts: FileFacts, statement: Unit): Setup {
  const setup: Setup = { targets: new Set(), changed: new Map(), browser: undefined };
  // The statement, and the file's own functions that it calls or hands on: `init()`, `items.forEach(add)`.
  const running = new Set([statement]);
  for (const unit of running) {
    for (const reference of facts.outer(unit).references) {
      const effect = effectOf(reference, unit);
      for (const target of effect === "reads" ? [] : facts.declaring(reference)) {
        if (target.typeOnly || isPrimitiveConstant(target) || facts.isStub(target)) continue;
        if (holdsFunction(target) && effect !== "changes") running.add(target);
        else if (effect !== "calls") setup.targets.add(target);
        if (effect === "changes" && unit === statement && !isInFunction(reference.node))
          setup.changed.set(target, reference.node);
      }
    }
  }
  if (setup.targets.size > 0) setup.browser = browserMention(facts, statement);
  return setup;
}
