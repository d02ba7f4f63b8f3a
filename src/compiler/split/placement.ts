/**
 * The rule for top-level code, which docs/splitting.md gives with examples. A statement that reaches the browser's
 * globals runs there. Otherwise, one that reaches Node or works on a value of the server's runs on the server.
 */
import { isForPages } from "../graph/package-scripts.ts";
import { forEachChild, holderOf, isFunction, unwrap, type Node } from "../syntax/ast.ts";
import { findNode, isCall, rootName, runsAtOnce, runsCode, valueOf } from "../syntax/flow.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { changesItself, effectOf, isData, targetNamed } from "./mutation.ts";
import { testsForServer } from "./platform.ts";
import { labelOf, type Reach } from "./reach.ts";
import { touches, traceUnit, type Trace, type Use } from "./trace.ts";
import { globalName, holdsState, linksOf, type World } from "./values.ts";

/** A unit of a file that is cut, which runs code as the file loads. */
export interface Statement extends Trace {
  file: FileFacts;
  unit: Unit;
  /** True if it is there only for its effect. That includes `const timer = setInterval(…)`, if nothing names `timer`. */
  standsAlone: boolean;
  /** True if it only tests values, and then throws or logs. */
  checks: boolean;
}

/** It adds to the global `Reflect` for whatever decorators follow, on either side. */
const DECORATOR_POLYFILL = "import reflect-metadata";

function onlyChecks(world: World, file: FileFacts, node: Node, seen = new Set<Node>()): boolean {
  if (node.type === "ExpressionStatement") {
    const call = unwrap(node.expression);
    const name = isCall(call) ? rootName(call.callee) : undefined;
    const called = targetNamed(world, file, name);
    if (!called?.owner) return name === "console" || name === "process";
    const fn = valueOf(called.value);
    const hasTest = findNode(fn, ({ type }) => type === "IfStatement");
    return (
      isFunction(fn) && !!hasTest && !seen.has(fn) && onlyChecks(world, called.owner, fn.body!, seen.add(fn))
    );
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

export function needsNode({ uses }: Trace): boolean {
  return uses.some((use) => use.needsNode === "surely");
}

/** The uses that the statement's own file makes as it loads. */
export function ownUses({ uses }: Statement): Use[] {
  return uses.filter(({ tie, via }) => tie === "at load" && !via);
}

/** The uses by which a statement works on the server's values. `if (!key) throw …` works on the `key` that it checks. */
export function serverUses({ uses, unit, checks }: Statement, server: Reach): Use[] {
  const throws = (code: Unit): boolean => !!findNode(code.node, ({ type }) => type === "ThrowStatement");
  const isChecked = ({ link, tie, unit: code }: Use): boolean =>
    checks && tie === "at load" && link.owner !== undefined && (throws(unit) || throws(code));
  return uses.filter((use) => server.values.has(use.link.value) && (touches(use) || isChecked(use)));
}

/**
 * True if a use is plainly set-up for the server: the statement acts on a value that the server code of its own file
 * has. `await migrate()`, which reaches `db` only through another file, may be that or may be browser code.
 */
function isPlainSetup({ file, unit, checks }: Statement, use: Use, server: Reach): boolean {
  const { kind, acts, role, tie, via, link } = use;
  const slice = server.slices.get(file)!;
  const imports = [...slice.keys()].filter((kept) => kept.kind === "import" && !file.isErased(kept));
  const hasPackage = (): boolean =>
    imports.some(
      (kept) => kept !== link.binding && targetNamed(server.world, file, kept.names[0])?.value === link.value,
    );
  if (unit.from) return !link.owner && hasPackage();
  const isDeed =
    acts || kind === "changes" || (link.owner && tie === "at load" && (checks || kind !== "reads"));
  if (!isDeed || tie === "through a value") return false;
  if (via) return imports.some(({ from }) => from!.specifier === via.from?.specifier);
  // `initializeApp()` prepares the `getAuth` that a server function imports from the same package.
  if (role === "callee") return tie === "at load" && !link.owner && hasPackage();
  return !link.binding || slice.has(link.binding);
}

/** True if a statement sets or checks a variable of the environment that the file's browser code does not read. */
function checksEnvironment({ file, unit, uses, checks }: Statement, needed: ReadonlySet<Unit>): boolean {
  const running = new Set(uses.flatMap((use) => (use.tie === "at load" ? use.unit : [])));
  const inBrowser = file.module.units
    .filter((other) => !needed.has(other) && !running.has(other) && other.node.type !== "IfStatement")
    .flatMap((other) => file.outer(other).references.map(globalName));
  // `console.log(process.env.NAME)` alone says nothing of a side.
  const isOnlyLogged = (use: Use): boolean => use.unit === unit && unit.node.type === "ExpressionStatement";
  const isPrivate = ({ needsNode: needs, link: { value } }: Use): boolean =>
    needs !== undefined &&
    typeof value === "string" &&
    value.startsWith("process") &&
    !inBrowser.includes(value);
  return uses.some((use) => isPrivate(use) && (touches(use) || (checks && !isOnlyLogged(use))));
}

/** True if a use works on a value that only the browser has, or on a package that is made for pages. */
export function worksOnPage(use: Use, server: Reach, client: Reach): boolean {
  const { link, role } = use;
  if (!touches(use) || role === "argument" || server.used.has(link.value)) return false;
  return link.owner ? client.values.has(link.value) : isForPages(link.path);
}

/** True if a use reads what only the server can know: the result of a call at load, or what its functions change. */
function readsState({ file }: Statement, { link, via, kind, role, unit }: Use, { world }: Reach): boolean {
  if (via) return false;
  if (kind === "may change" && role === "receiver" && runsAtOnce(link.node)) return unit.kind === "variable";
  return file.definitions.list.some((definition) =>
    linksOf(world, file, definition).some(
      (other) => other.value === link.value && changesItself(effectOf(world, file, definition.unit, other)),
    ),
  );
}

/**
 * Why a statement runs on the server, if it does. It is asked again with `client` once the browser's own code is known,
 * which settles the statements that could be meant for either side.
 */
export function whyOnServer(statement: Statement, server: Reach, client?: Reach): string | undefined {
  const { file, unit, uses, browser } = statement;
  if (browser) return undefined;
  const worked = serverUses(statement, server);
  const isIdle = !file.isMentioned(unit) && client?.values.has(unit) === false;
  if (!statement.standsAlone && !(isIdle && !isData(server.world, { value: unit, owner: file }))) {
    // A declaration is there for its value. It comes along only if making that value sets up one of the server's.
    const own = ownUses(statement).filter(
      (use) => worked.includes(use) && isPlainSetup(statement, use, server),
    );
    const handed = own.find(({ kind, link }) => kind !== "reads" && link.owner && !file.isMentioned(unit));
    const use = own.find(changesItself) ?? handed;
    return use && `${changesItself(use) ? "sets" : "may set"} up ${labelOf(use.link)}`;
  }
  const setup = worked.find((use) => isPlainSetup(statement, use, server));
  if (setup) return `sets up ${labelOf(setup.link)}`;
  if (!file.hasServerCode) return undefined;
  if (needsNode(statement) || checksEnvironment(statement, server.needed))
    return "it can run only on a server";
  if (unit.node.type === "IfStatement" && unit.references.some(({ node }) => testsForServer(node)))
    return "it asks whether it is on the server";
  if (unit.from && uses[0]?.link.value === DECORATOR_POLYFILL) return "decorators need it";

  const isBrowsers = (use: Use): boolean =>
    worksOnPage(use, server, client!) ||
    (holdsState(use.link) && client!.values.has(use.link.value) && !server.used.has(use.link.value));
  if (!client || file.inInstance(unit.node) || uses.some(isBrowsers)) return undefined;
  const isServers = ({ link }: Use): boolean =>
    !!link.owner && server.values.has(link.value) && !client.values.has(link.value);
  const use = uses.find(
    (one) => isServers(one) && (worked.includes(one) || readsState(statement, one, server)),
  );
  return use && `works on ${labelOf(use.link)}, which the browser has no other use for`;
}

/** True if a global is set for any code to find. `globalThis.pool ??= new Pool()` only keeps the server's instance. */
function isPolyfill({ file }: Statement, { link: { value, node } }: Use): boolean {
  const assignment = holderOf(holderOf(node));
  const isInstance =
    assignment.type === "AssignmentExpression" &&
    /^(New|Call|Await|Object)Expression$/.test(unwrap(assignment.right).type);
  const readers = file.module.units
    .flatMap(({ references }) => references)
    .filter((other) => other.node !== node);
  return !isInstance || !readers.some((other) => other.name !== value && globalName(other) === value);
}

/** Why a statement that runs on the server runs in the browser too, if it does. */
export function whyInBrowserToo(statement: Statement, server: Reach, client: Reach): string | undefined {
  const { file, unit, uses } = statement;
  const slice = client.slices.get(file)!;
  const changed = ownUses(statement).find((use) => changesItself(use) && slice.has(use.link.binding!));
  if (changed) return `sets up ${labelOf(changed.link)}`;
  if (needsNode(statement) || (!statement.standsAlone && (file.isMentioned(unit) || server.needed.has(unit))))
    return undefined;
  // Other packages may use this one, unseen.
  if (unit.from && uses[0]!.acts) return "the browser's packages may need it";

  const lacks = ({ link }: Use): boolean => !!link.owner && server.used.has(link.value) && !client.has(link);
  const isHad = (use: Use): boolean => {
    if (use.link.binding || use.link.specifier) return client.has(use.link);
    const isOpen = use.link.reference?.name !== "process" && !uses.some(lacks);
    return isOpen && (client.has(use.link) || isPolyfill(statement, use));
  };
  const worked = serverUses(statement, server).filter(
    (use) => use.link.owner || isPlainSetup(statement, use, server),
  );
  return worked.length > 0 && worked.every(isHad) ? `sets up ${labelOf(worked[0]!.link)}` : undefined;
}
