/** The top-level code of a file that is cut, and what each piece of it works on. `placement.ts` gives each a side. */
import { isFunction, unwrap, type Node } from "../syntax/ast.ts";
import { findNode, isCall, methodOf, rootName, throws, valueOf } from "../syntax/flow.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { isData } from "./mutation.ts";
import type { Reach } from "./reach.ts";
import { touches, traceUnit, type Trace, type Use } from "./trace.ts";
import { targetNamed, type World } from "./values.ts";

/** A unit that runs code as its file loads: `seed(db);`, but also `const pool = connect()`. */
export interface Statement extends Trace {
  file: FileFacts;
  unit: Unit;
  /** True if it is there only for its effect. That includes `const timer = setInterval(…)`, if nothing names `timer`. */
  standsAlone: boolean;
  /** True if it only tests values, and then throws or logs: `if (!key) throw …`, or a call of a function that does. */
  checks: boolean;
}

function onlyChecks(world: World, file: FileFacts, node: Node, seen = new Set<Node>()): boolean {
  if (node.type === "ExpressionStatement") {
    const call = unwrap(node.expression);
    const name = isCall(call) ? rootName(call.callee) : undefined;
    const called = targetNamed(world, file, name);
    if (!called?.owner) return name === "console" || name === "process";
    const fn = valueOf(called.value);
    if (!isFunction(fn) || seen.has(fn) || !findNode(fn, ({ type }) => type === "IfStatement")) return false;
    return onlyChecks(world, called.owner, fn.body!, seen.add(fn));
  }
  const isCheck = (part: Node | null): boolean => !part || onlyChecks(world, file, part, seen);
  if (node.type === "IfStatement") return isCheck(node.consequent) && isCheck(node.alternate);
  if (node.type === "ForOfStatement") return isCheck(node.left) && isCheck(node.body);
  if (node.type === "BlockStatement") return node.body.every(isCheck);
  return /^((Throw|Return)Statement|VariableDeclaration)$/.test(node.type);
}

export function statementOf(world: World, file: FileFacts, unit: Unit, needed: ReadonlySet<Unit>): Statement {
  const { uses, browser } = traceUnit(world, file, unit, needed);
  const isEffect = unit.kind === "effect";
  const isUnnamed = unit.kind === "variable" && unit.exportedAs.length === 0 && !file.isMentioned(unit);
  const checks = isEffect && onlyChecks(world, file, unit.node);
  return { file, unit, uses, browser, checks, standsAlone: isEffect || isUnnamed };
}

/** True for plain data, `defineStore("cart", …)` and `createContext("light")`, which connect to nothing and set nothing up. */
export function onlyDefines(world: World, { file, unit }: Statement): boolean {
  const call = valueOf(unit);
  const name = isCall(call) ? (methodOf(call) ?? rootName(call.callee)) : undefined;
  return /^define[A-Z]|^createContext$/.test(name ?? "") || isData(world, { value: unit, owner: file });
}

/** The uses that the statement's own file makes as it loads, and so neither a callback's nor another file's. */
export function ownUses({ uses }: Statement): Use[] {
  return uses.filter(({ tie, via }) => tie === "at load" && !via);
}

/** True if a statement works on one of the server's values by this use. `if (!key) throw …` works on the `key` that it checks. */
export function worksOnServer({ unit, checks }: Statement, use: Use, server: Reach): boolean {
  if (!server.values.has(use.link.value)) return false;
  const isChecked = checks && use.tie === "at load" && !!use.link.owner;
  return touches(use) || (isChecked && (throws(unit.node) || throws(use.unit.node)));
}

export function serverUses(statement: Statement, server: Reach): Use[] {
  return statement.uses.filter((use) => worksOnServer(statement, use, server));
}
