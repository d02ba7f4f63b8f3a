/** Follows one top-level unit through the user's files, and records all that it reaches. */
import { isForPages } from "../graph/package-scripts.ts";
import { isFunction, type Node } from "../syntax/ast.ts";
import { branchesAround, rootName, runsAtOnce, runsCode, valueOf } from "../syntax/flow.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { changesItself, effectOf, targetNamed, type Effect } from "./mutation.ts";
import {
  asksWhichSide,
  browserMention,
  globalNeedsNode,
  importNeedsNode,
  isComponentHook,
  isForServerOnly,
  type NeedsNode,
  type Route,
} from "./platform.ts";
import { holdsState, importedBy, linksOf, type Link, type World } from "./values.ts";

/** How a traced unit comes to run other code, from the loosest tie to the closest. */
const TIES = ["names", "through a value", "later", "at load"] as const;
type Tie = (typeof TIES)[number];
/** Ends a cycle of names, such as `var a = b, b = a`. */
const MAX_ALIASES = 16;

/** One mention of a value, anywhere in what a unit reaches. */
export interface Use extends Effect {
  link: Link;
  /** The unit that holds the mention. */
  unit: Unit;
  tie: Tie;
  /** The import by which the trace left the unit's own file on the way to this mention, if it has. */
  via: Unit | undefined;
  needsNode: NeedsNode;
}

export interface Trace {
  uses: Use[];
  /** Where the unit needs the browser. If that is in another file, this is the import which leads there. */
  browser: Node | undefined;
}

export function needsNode({ uses }: Trace): boolean {
  return uses.some((use) => use.needsNode === "surely");
}

/** True if the use does more than read its value. */
export function touches(use: Use): boolean {
  const { kind, acts, tie } = use;
  const { owner, specifier } = use.link;
  // Every statement calls some global. Only one that is set as the file loads can be set-up.
  if (!owner && !specifier) return tie === "at load" && changesItself(use);
  if (tie === "names" || (kind === "reads" && !acts)) return false;
  return !owner || kind === "changes" || holdsState(use.link);
}

/** `needed` is what the server has in any case. Browser code in it says nothing of the traced unit. */
export function traceUnit(world: World, home: FileFacts, start: Unit, needed: ReadonlySet<Unit>): Trace {
  const trace: Trace = { uses: [], browser: isComponentHook(home, start) ? start.node : undefined };
  const ties = new Map<Unit, number>();
  const entered = new Set([home]);
  const queue: [FileFacts, Unit, Tie, Unit | undefined][] = [];
  const visit = (file: FileFacts, unit: Unit, tie: Tie, via: Unit | undefined): void => {
    if ((ties.get(unit) ?? -1) >= TIES.indexOf(tie)) return;
    ties.set(unit, TIES.indexOf(tie));
    queue.push([file, unit, tie, via]);
  };
  /** An import runs the whole of a file that is not cut. */
  const load = (file: FileFacts, tie: Tie, via: Unit): void => {
    if (entered.has(file) || !entered.add(file) || world.mixed.has(file)) return;
    for (const unit of file.module.units) {
      if (tie === "names" ? unit.kind === "effect" : unit.from || runsCode(unit)) visit(file, unit, tie, via);
      // So `const root = document.body` makes it a browser's file, whether or not `root` is reached.
      const mention = unit.kind === "variable" && !needed.has(unit) && browserMention(file, unit, false);
      if (mention && runsAtOnce(mention)) trace.browser ??= via.node;
    }
  };

  const routeTo = (file: FileFacts, unit: Unit, tie: Tie, node: Node): Route => {
    if (unit !== start && asksWhichSide(file, file.outer(unit))) return "perhaps";
    // `if (!ok) process.exit(1)` has a branch, but is there for nothing else.
    const branches = branchesAround(node).filter(
      (branch) => branch !== start.node || ("alternate" in branch && branch.alternate),
    );
    if (branches.some(({ type }) => /^(If|Switch|Conditional|Logical)/.test(type))) return "perhaps";
    return file === home && tie === "at load" && branches.length === 0 ? "directly" : "indirectly";
  };

  const traceImport = (file: FileFacts, unit: Unit, tie: Tie, via: Unit | undefined): void => {
    const { specifier, node } = unit.from!;
    const [path] = world.graph.paths(file.module, specifier);
    const target = world.files.get(path ?? "");
    const isBare = unit.kind === "effect";
    // `import "./jobs"` is as direct as the imports of that file.
    const isDirect =
      file === home || (start.from && world.graph.target(home.module, start.from.specifier) === file.module);
    const needs =
      target && isForServerOnly(world, target)
        ? "surely"
        : importNeedsNode(specifier, isDirect ? "directly" : "indirectly");
    const [loaded = { value: `import ${specifier}` }] = importedBy(world, file, specifier, []);
    const use = { kind: "reads", role: "receiver", acts: isBare && !target } as const;
    trace.uses.push({ ...use, link: { node, binding: unit, ...loaded }, unit, tie, via, needsNode: needs });
    if (!isBare || !path || needs || needed.has(unit)) return;
    if (target ? world.mixed.has(target) || target.module.markup : isForPages(path))
      trace.browser ??= (via ?? unit).node;
    else if (target) load(target, tie, via ?? unit);
  };

  const traceLink = (file: FileFacts, unit: Unit, outer: Tie, via: Unit | undefined, link: Link): void => {
    const { value, owner, reference, binding, specifier } = link;
    const tie = outer === "at load" && !runsAtOnce(link.node, valueOf(unit)) ? "later" : outer;
    const { kind, role, acts, local } = effectOf(world, file, unit, link);
    const needsOn = (route: Route): NeedsNode => {
      if (owner) return owner !== file && isForServerOnly(world, owner) ? "surely" : undefined;
      return specifier
        ? importNeedsNode(specifier, route)
        : reference && globalNeedsNode(reference, unit, route);
    };
    // An `import()` has no reference. It loads its module only if it runs.
    const needs = needsOn("directly") && (reference ? needsOn(routeTo(file, unit, tie, link.node)) : "maybe");
    const use: Use = { kind, role, acts, local, link, unit, tie, via, needsNode: needs };
    trace.uses.push(use);
    const isComponent =
      binding?.from?.name === "default" && world.graph.target(file.module, binding.from.specifier)?.markup;
    if ((isComponent || (owner?.isStub(value) && role !== "argument")) && !needed.has(unit))
      trace.browser ??= via?.node ?? link.node;
    if (!owner || needs) return;

    // After `const users = store.users`, what is done to `users` is done to `store`.
    for (
      let part: Link = link, depth = 0;
      part.owner && part.value.kind === "variable" && depth < MAX_ALIASES;
      depth++
    ) {
      const name = rootName(valueOf(part.value));
      const whole = targetNamed(world, part.owner, name);
      if (!whole) break;
      const wholeBinding: Unit = part.owner === file ? file.module.bindings.get(name!)![0]! : binding!;
      trace.uses.push({ ...use, link: (part = { node: link.node, binding: wholeBinding, ...whole }) });
    }
    if (trace.browser && owner !== home) return;
    const next = owner === file ? via : (via ?? binding ?? unit);
    if (!needed.has(value) && next) load(owner, "names", next);
    if (isFunction(valueOf(value)) && reference)
      return visit(owner, value, tie === "at load" && role !== "callee" ? "later" : tie, next);
    // `insert.run(row)` works on the `db` that `insert` was prepared from. `log(size)` leaves the source of `size` alone.
    const worksThrough = touches(use) && role !== "argument" && !needed.has(value);
    visit(owner, value, worksThrough ? "through a value" : "names", next);
  };

  visit(home, start, isFunction(valueOf(start)) ? "later" : "at load", undefined);
  for (const [file, unit, tie, via] of queue) {
    if (file.isErased(unit)) continue;
    if (unit.from) traceImport(file, unit, tie, via);
    const region = file.outer(unit);
    const mention =
      unit === start || !needed.has(unit) ? browserMention(file, region, unit === start) : undefined;
    trace.browser ??= mention && (via?.node ?? mention);
    for (const link of linksOf(world, file, region)) traceLink(file, unit, tie, via, link);
  }
  return trace;
}
