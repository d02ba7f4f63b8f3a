/** The one analysis of mutation: what a mention of a value does to that value, as far as syntax can tell. */
import { contains, forEachChild, holderOf, isFunction, namesOf, unwrap, type Node } from "../syntax/ast.ts";
import { isCall, isCallee, isDiscarded, methodOf, pathFrom, rootName, valueOf } from "../syntax/flow.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { targetNamed, type Link, type Target, type World } from "./values.ts";

export interface Effect {
  /** `may change`: the value is given to code that we cannot see, as it is in `pool.connect()`. */
  kind: "changes" | "may change" | "reads";
  /** The part that the value plays: `value.a = 1`, `value.run()`, `value()` or `run(value)`. */
  role: "assigned" | "receiver" | "callee" | "argument";
  /** True if the value is in a call whose result is not used, which must be there to do something. */
  acts: boolean;
  /** The local name through which the value is changed, if it is given one. */
  local?: Node | undefined;
}

const MUTATING_METHOD = /^(set|add|push|unshift|splice|pop|shift|delete|clear|sort|reverse|fill|copyWithin)$/;
const READING_METHOD =
  /^(forEach|map|flatMap|filter|find|some|every|reduce|join|slice|includes|has|get|keys|values|entries)$/;
/** These only read too, unless their result is ignored, as it is in `await pool.getConnection()`. */
const QUERY_METHOD =
  /^(to[A-Z]\w*|get[A-Z]\w*|at|concat|flat|find(Last)?(Index)?|(i|lastI)ndexOf|split|trim\w*|pad(Start|End)|(starts|ends)With|replace(All)?|substring|repeat|charAt|match(All)?|test|format\w*|valueOf)$/;
/** Functions of `Object` and `Reflect` that change their first argument. */
const ASSIGNING_FUNCTION = /^(Object|Reflect)\.(assign|set|setPrototypeOf|(define|delete)Propert(y|ies))$/;
/** Globals whose other functions leave their arguments alone, and give plain data. */
const BUILTIN =
  /^(console|JSON|Object|Array|Math|String|Number|Boolean|BigInt|Symbol|Date|RegExp|Map|Set|URL|URLSearchParams|Intl|structuredClone|parse(Int|Float))$/;
/** A schema is a constant, which both sides commonly build on. */
const SCHEMA_PACKAGE = /^import (zod|valibot|arktype|yup|superstruct|typebox|@sinclair\/typebox)$/;

/** True for lists, plain objects, schemas and the like. They have no hidden state, so a change to one can be seen. */
export function isData(world: World, { value, owner }: Target, seen = new Set<Unit>()): boolean {
  if (!owner) return SCHEMA_PACKAGE.test(value);
  if (seen.has(value)) return true;
  seen.add(value);
  const test = (wrapped: Node): boolean => {
    const node = unwrap(wrapped);
    if (isFunction(node)) return !/\bthis\b/.test(owner.module.code.slice(node.start, node.end));
    if (node.type === "MemberExpression" || node.type === "Property")
      return test(node.type === "Property" ? node.value : node.object);
    if (node.type === "Identifier" || isCall(node)) {
      const name = rootName(isCall(node) ? node.callee : node);
      const named = targetNamed(world, owner, name);
      if (!isCall(node)) return !named || isData(world, named, seen);
      if (BUILTIN.test(name ?? "")) return node.arguments.every(test);
      return methodOf(node) ? test(node.callee) : named !== undefined && !named.owner && isData(world, named);
    }
    let all = !/^(TaggedTemplateExpression|ImportExpression|VariableDeclarator)$/.test(node.type);
    if (!/^(Template|Binary|Unary|TSEnum|Class)/.test(node.type))
      forEachChild(node, (child) => (all &&= test(child)));
    return all;
  };
  return test(valueOf(value));
}

/** True for `a.b` in `a.b = 1`, `a.b++`, `delete a.b`, `({ key: a.b } = …)`, `[a.b] = …` or `for (a.b of …)`. */
function isAssigned(path: Node): boolean {
  const holder = holderOf(path);
  if (holder.type === "UnaryExpression") return holder.operator === "delete";
  if (holder.type === "Property") return holder.parent!.type === "ObjectPattern" && holder.key !== path;
  if (/^(Assignment|For(In|Of))/.test(holder.type)) return "left" in holder && unwrap(holder.left) === path;
  return /^(UpdateExpression|ArrayPattern|RestElement)$/.test(holder.type);
}

/** The pattern that gives a value or its items a local name: `const first = users[0]`, `for (const user of users)`. */
function patternFor(node: Node): Node | undefined {
  let [value, method] = pathFrom(node);
  let holder = holderOf(value);
  let isCopy = false;
  for (; ; holder = holderOf(value)) {
    const called = holder.type === "CallExpression" ? (methodOf(holder) ?? "") : "";
    if (/^(find|findLast|at|get)$/.test(called)) isCopy = false;
    else if (holder.type === "ArrayExpression" || /^(values|entries|filter)$/.test(called)) isCopy = true;
    else break;
    [value, method] = pathFrom(holder);
  }
  if (holder.type === "VariableDeclarator") return isCopy ? undefined : holder.id;
  if (holder.type === "ForOfStatement" && holder.left.type === "VariableDeclaration")
    return holder.left.declarations[0]!.id;
  const callback = holder.type === "CallExpression" && method === "forEach" && holder.arguments[0];
  return callback && isFunction(callback) ? callback.params[0] : undefined;
}

/** What a mention in `unit` does to the value that it names. Local names and the user's own functions are followed. */
export function effectOf(world: World, file: FileFacts, unit: Unit, link: Link): Effect {
  // `import("…")` only loads a module.
  if (!link.reference) return { kind: "reads", role: "argument", acts: false };
  const seen = new Set<Node>();
  const unseen = (): Effect["kind"] => (isData(world, link) ? "reads" : "may change");

  const ofLocals = (owner: FileFacts, scope: Unit, pattern: Node | undefined): Effect[] => {
    if (!pattern || seen.has(pattern) || !seen.add(pattern)) return [];
    const names = namesOf(pattern);
    return scope.references
      .filter((local) => local.use === "read" && names.includes(local.name))
      .filter((local) => local.scope && contains(local.scope.node, pattern))
      .map((local) => ({ ...ofMention(owner, scope, local.node), local: pattern }));
  };

  const ofArgument = (owner: FileFacts, scope: Unit, path: Node): Effect => {
    let argument = path;
    while (/^(Property|(Object|Array)Expression)$/.test(holderOf(argument).type))
      argument = holderOf(argument);
    const call = holderOf(argument);
    const reads: Effect = { kind: "reads", role: "argument", acts: false };
    if (!isCall(call) || isCallee(argument)) return reads;
    const [root = "", method = ""] = [rootName(call.callee), methodOf(call)];
    const position = call.arguments.findIndex((given) => unwrap(given) === argument);
    if (ASSIGNING_FUNCTION.test(`${root}.${method}`))
      return position === 0 && argument === path ? { ...reads, kind: "changes", role: "assigned" } : reads;
    if (root === "console" || MUTATING_METHOD.test(method)) return reads;
    const given = { ...reads, acts: isDiscarded(call, scope) };
    if (BUILTIN.test(root) || READING_METHOD.test(method) || QUERY_METHOD.test(method)) return given;
    const called = method === "" ? targetNamed(world, owner, root) : undefined;
    const fn = called?.owner && valueOf(called.value);
    if (!fn || !isFunction(fn)) return { ...given, kind: unseen() };
    const parameter = fn.params[position] ?? fn.params.find(({ type }) => type === "RestElement");
    const kinds = ofLocals(called.owner, called.value, parameter).map(({ kind }) => kind);
    return { ...given, kind: (["changes", "may change"] as const).find((k) => kinds.includes(k)) ?? "reads" };
  };

  const ofMention = (owner: FileFacts, scope: Unit, node: Node): Effect => {
    const [path, method] = pathFrom(node);
    const holder = holderOf(path);
    if (isAssigned(path)) return { kind: "changes", role: "assigned", acts: false };
    const effect: Effect = { kind: "reads", role: "receiver", acts: false };
    if (holder.type !== "TaggedTemplateExpression" && !isCallee(path))
      Object.assign(effect, ofArgument(owner, scope, path));
    else if (MUTATING_METHOD.test(method ?? "")) effect.kind = "changes";
    // `app.get("/", handler);` adds a route.
    else if (
      !READING_METHOD.test(method ?? "") ||
      (method === "get" && holder.parent!.type === "ExpressionStatement")
    ) {
      effect.acts = isDiscarded(holder, scope);
      if (method === undefined && isCall(holder)) effect.role = "callee";
      if (!QUERY_METHOD.test(method ?? "") && !READING_METHOD.test(method ?? "")) effect.kind = unseen();
    }
    if (effect.kind === "changes" || (effect.acts && effect.role !== "argument")) return effect;
    return ofLocals(owner, scope, patternFor(node)).find(({ kind }) => kind === "changes") ?? effect;
  };

  return ofMention(file, unit, link.node);
}

/** True if the code in hand makes the change itself, and does not leave it to a function that it calls. */
export function changesItself({ kind, role }: Effect): boolean {
  return kind === "changes" && role !== "argument";
}
