/**
 * Tells the top-level statements that set a value up, such as `cache.set(…)`, from those that only read it.
 * The first kind must go wherever the value goes.
 */
import { isOurs } from "../graph/resolver.ts";
import { holderOf, isConst, isFunction, unwrap, type Node } from "../syntax/ast.ts";
import type { Reference } from "../syntax/scopes.ts";
import type { Unit } from "../syntax/units.ts";
import { asksWhichSide, browserMention, declarationOf } from "./browser-code.ts";
import { effectOf, globalName, isDiscarded, rootName, runsAtOnce, valueOf } from "./effects.ts";
import type { FileFacts } from "./file-facts.ts";
import { holdsData, verdictOf } from "./handing.ts";
import type { World } from "./reach.ts";
import { isMainPath, isNodeOnly, reportsOnEnvironment } from "./server-code.ts";

export interface Setup {
  /** The variables and imports that it may change. */
  targets: Set<Unit>;
  /** Those that it certainly changes as the module loads, each with the place. */
  changed: Map<Unit, Node>;
  /** Those that it hands, as the module loads, to a call that is not known only to read them: `pool.connect()`. */
  handed: Map<Unit, Node>;
  /** The globals that it changes as the module loads. */
  globals: Set<string>;
  /** The statement, and the file's own functions that it calls or hands on: `init()`, `items.forEach(add)`. */
  running: Set<Unit>;
  /** It is a statement that can run only on a server, so it goes there whatever it sets up. */
  needsNode: boolean;
  /** A mention of something that only the browser has. */
  browser?: Node | undefined;
}

/** A constant that holds a primitive cannot be set up. */
export function isPrimitiveConstant({ node }: Unit): boolean {
  if (node.type !== "VariableDeclarator" || !node.init || !isConst(node)) return false;
  const value = unwrap(node.init);
  return value.type === "Literal"
    ? !("regex" in value)
    : /^(TemplateLiteral|BinaryExpression|UnaryExpression)$/.test(value.type);
}

export function holdsFunction(unit: Unit): boolean {
  return isFunction(valueOf(unit));
}

/** A statement, or a variable that is there only for its initializer: `const timer = setInterval(…)`. */
export function isStatement(file: FileFacts, unit: Unit): boolean {
  if (unit.kind === "effect") return true;
  return (
    unit.kind === "variable" &&
    unit.exportedAs.length + file.mentions(unit).length === 0 &&
    !isMentioned(file, unit)
  );
}

/** Whether the file's own code or template names a declaration. */
export function isMentioned(file: FileFacts, unit: Unit): boolean {
  const isExport = ({ node }: Reference): boolean => holderOf(node).type === "ExportSpecifier";
  return (
    !file.mentions(unit).every(isExport) || unit.names.some((name) => file.module.markup?.names.has(name))
  );
}

/** `if (!key) throw …` belongs with the values that it checks. */
function isGuard({ node }: Unit): boolean {
  if (node.type !== "IfStatement" || node.alternate) return false;
  const last = node.consequent.type === "BlockStatement" ? node.consequent.body.at(-1) : node.consequent;
  return last?.type === "ThrowStatement";
}

/** A variable, and those of which it is another name or a part: `const users = store.users`. */
function withOwners(file: FileFacts, unit: Unit): Set<Unit> {
  const found = new Set([unit]);
  for (const alias of found) {
    const name = alias.kind === "variable" ? rootName(valueOf(alias)) : undefined;
    for (const owner of file.module.bindings.get(name ?? "") ?? []) if (!owner.typeOnly) found.add(owner);
  }
  return found;
}

/** The user's variables that a mention hands to a call which may set them up. Plain data must be seen to change. */
function handedBy(world: World, file: FileFacts, reference: Reference): Unit[] {
  const verdict = reference.use === "read" ? verdictOf(world, file, reference) : "reads";
  return (verdict === "reads" ? [] : file.declaring(reference)).flatMap((used) => {
    const [owner, unit] = declarationOf(world, file, used) ?? [file, used];
    if (unit.from || unit.typeOnly || isPrimitiveConstant(unit) || holdsFunction(unit) || owner.isStub(unit))
      return [];
    return verdict === "changes" || !holdsData(world, owner, unit) ? [...withOwners(file, used)] : [];
  });
}

/** Follows a unit through the file's own functions. `onImportCall` hears of each imported function that is called for its effect. */
function trace(world: World, file: FileFacts, start: Unit, onImportCall?: (unit: Unit) => void): Setup {
  const setup: Setup = {
    targets: new Set(),
    changed: new Map(),
    handed: new Map(),
    globals: new Set(),
    running: new Set([start]),
    needsNode: false,
  };
  const atLoad = new Set([start]);
  const onMainPath = new Set([start]);
  for (const unit of setup.running) {
    for (const reference of file.outer(unit).references) {
      const effect = reference.scope ? "reads" : effectOf(reference, unit);
      const now = !reference.scope && atLoad.has(unit) && runsAtOnce(reference.node, valueOf(unit));
      const surely = now && onMainPath.has(unit) && isMainPath(reference.node, start);
      setup.needsNode ||= surely && isNodeOnly(file, reference);
      if (now && effect !== "changes")
        for (const target of handedBy(world, file, reference)) setup.handed.set(target, reference.node);
      if (effect === "reads") continue;
      const certain = now && effect === "changes";
      if (certain && file.isGlobal(reference)) setup.globals.add(globalName(reference));
      for (const used of file.declaring(reference)) {
        if (used.typeOnly || isPrimitiveConstant(used) || file.isStub(used)) continue;
        if (holdsFunction(used) && effect !== "changes") {
          setup.running.add(used);
          if (now && effect === "calls") atLoad.add(used);
          if (surely && effect === "calls" && !asksWhichSide(file, file.outer(used))) onMainPath.add(used);
        } else if (effect !== "calls") {
          for (const target of withOwners(file, used)) {
            setup.targets.add(target);
            if (certain) setup.changed.set(target, reference.node);
          }
        } else if (now && used.kind === "import" && isDiscarded(holderOf(reference.node), unit))
          onImportCall?.(used);
      }
    }
  }
  return setup;
}

/**
 * The imports that a call to an imported function sets up: `register(…)` prepares `lookup` from the same module.
 * The user's own function must be seen to change something. A package's is taken to.
 */
function importsSetUp(world: World, file: FileFacts, called: Unit): Unit[] {
  const { specifier } = called.from!;
  const declaration = declarationOf(world, file, called);
  if (declaration ? trace(world, ...declaration).targets.size === 0 : isOurs(specifier)) return [];
  return file.module.units.filter(
    (unit) =>
      unit.kind === "import" &&
      unit.from!.specifier === specifier &&
      !file.isErased(unit) &&
      (declaration || unit !== called),
  );
}

/** Undefined if the unit changes nothing as the module loads, and does not need Node. `needed` is what server functions themselves reach. */
export function setupOf(
  world: World,
  file: FileFacts,
  unit: Unit,
  needed: ReadonlySet<Unit>,
): Setup | undefined {
  if (unit.from || unit.typeOnly || unit.kind === "export" || holdsFunction(unit) || file.isStub(unit))
    return undefined;
  const called: Unit[] = [];
  const setup = trace(world, file, unit, (used) => called.push(used));
  // A declaration is there for its value, so only what it certainly changes counts.
  if (!isStatement(file, unit)) setup.targets = new Set(setup.changed.keys());
  else
    for (const target of called.flatMap((used) => importsSetUp(world, file, used))) setup.targets.add(target);
  if (isGuard(unit))
    for (const used of file.uses(unit)) if (used.kind === "variable") setup.targets.add(used);
  setup.targets.delete(unit);
  setup.needsNode =
    file.definitions.list.length > 0 &&
    isStatement(file, unit) &&
    (setup.needsNode || reportsOnEnvironment(file, unit, needed));
  if (!setup.needsNode && setup.targets.size + setup.handed.size + setup.globals.size === 0) return undefined;
  return { ...setup, browser: browserMention(world, file, unit, needed) };
}
