/** The top-level code of a file that is cut, and what each piece of it works on. `placement.ts` gives each a side. */
import { forEachChild, isFunction, unwrap, type Node } from "../syntax/ast.ts";
import { findNode, isCall, methodOf, rootName, runsCode, throws, valueOf } from "../syntax/flow.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { targetNamed } from "./mutation.ts";
import type { Reach } from "./reach.ts";
import { touches, traceUnit, type Trace, type Use } from "./trace.ts";
import type { World } from "./values.ts";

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
  if (!/^(If|Block|ForOf)Statement$/.test(node.type))
    return /^((Throw|Return)Statement|VariableDeclaration)$/.test(node.type);
  let all = true;
  forEachChild(
    node,
    (child, key) => (all &&= /test|right/.test(key) || onlyChecks(world, file, child, seen)),
  );
  return all;
}

export function statementsOf(world: World, file: FileFacts, needed: ReadonlySet<Unit>): Statement[] {
  return file.module.units
    .filter((unit) => runsCode(unit) && !file.isStub(unit) && !file.isSetup(unit))
    .map((unit) => ({
      ...traceUnit(world, file, unit, needed),
      file,
      unit,
      standsAlone:
        unit.kind === "effect" ||
        (unit.kind === "variable" && unit.exportedAs.length === 0 && !file.isMentioned(unit)),
      checks: unit.kind === "effect" && onlyChecks(world, file, unit.node),
    }));
}

/** True for `defineStore("cart", …)` and `createContext("light")`, which neither connect to anything nor set it up. */
export function onlyDefines(unit: Unit): boolean {
  const call = valueOf(unit);
  return isCall(call) && /^define[A-Z]|^createContext$/.test(methodOf(call) ?? rootName(call.callee) ?? "");
}

/** The uses that the statement's own file makes as it loads, and so neither a callback's nor another file's. */
export function ownUses({ uses }: Statement): Use[] {
  return uses.filter(({ tie, via }) => tie === "at load" && !via);
}

/** The uses by which a statement works on the server's values. `if (!key) throw …` works on the `key` that it checks. */
export function serverUses({ uses, unit, checks }: Statement, server: Reach): Use[] {
  const isChecked = (use: Use): boolean =>
    checks && use.tie === "at load" && !!use.link.owner && (throws(unit.node) || throws(use.unit.node));
  return uses.filter((use) => server.values.has(use.link.value) && (touches(use) || isChecked(use)));
}
