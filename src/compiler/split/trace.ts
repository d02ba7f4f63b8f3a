/** Follows one top-level unit through the user's files, and records all that it reaches. */
import { isForPages } from "../graph/package-scripts.ts";
import { isFunction, type Node } from "../syntax/ast.ts";
import { branchesAround, rootName, runsAtOnce, runsCode, valueOf } from "../syntax/flow.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { changesItself, effectOf, type Effect } from "./mutation.ts";
import { asksWhichSide, browserMention, importNeedsNode, processNeedsNode } from "./platform.ts";
import type { NeedsNode, Route } from "./platform.ts";
import { holdsState, importedBy, isForServerOnly, linksOf, targetNamed } from "./values.ts";
import type { Link, World } from "./values.ts";

/**
 * How a traced unit comes to other code, from the loosest tie to the closest. `log(size)` only names the code that
 * computed `size`. `insert.run()` works through a value on what made `insert`. `setInterval(sweep)` runs `sweep` later,
 * and `sweep()` runs it at load.
 */
const TIES = ["names", "through a value", "later", "at load"] as const;
type Tie = (typeof TIES)[number];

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

/** True if the use does more than read its value. */
export function touches(use: Use): boolean {
  const { kind, acts, tie } = use;
  const { owner, specifier } = use.link;
  // Every statement calls some global. Only one that is set as the file loads can be set-up.
  if (!owner && !specifier) return tie === "at load" && changesItself(use);
  if (tie === "names" || (kind === "reads" && !acts)) return false;
  return !owner || kind === "changes" || holdsState(use.link);
}

/** A unit that the trace has come to, and how. */
interface Step {
  file: FileFacts;
  unit: Unit;
  tie: Tie;
  via: Unit | undefined;
  /** True if only a branch leads here, as one does to `save` in `if (isDesktop) save(); else upload();`. */
  inBranch?: boolean;
}

/** How the traced unit comes to a node of a step. `if (!ok) process.exit(1)` has a branch, but is there for nothing else. */
function routeTo(start: Unit, { file, unit, tie, via, inBranch }: Step, node: Node): Route {
  if (inBranch || (unit !== start && asksWhichSide(file, unit))) return "perhaps";
  // Which methods of a class or an object are called is not followed.
  if (unit !== start && !isFunction(valueOf(unit)) && !runsAtOnce(node)) return "perhaps";
  const branches = branchesAround(node).filter(
    (branch) => branch !== start.node || ("alternate" in branch && branch.alternate),
  );
  if (branches.some(({ type }) => /^(If|Switch|Conditional|Logical)/.test(type))) return "perhaps";
  return !via && tie === "at load" && branches.length === 0 ? "directly" : "indirectly";
}

function linkNeedsNode(world: World, start: Unit, step: Step, link: Link): NeedsNode {
  const { owner, specifier, reference, node } = link;
  // An `import()` has no reference. It loads its module only if it runs.
  const isLazy = !reference;
  if (owner)
    return owner !== step.file && isForServerOnly(world, owner) ? (isLazy ? "maybe" : "surely") : undefined;
  if (isLazy) return importNeedsNode(specifier!, "perhaps") && "maybe";
  if (specifier) return importNeedsNode(specifier, routeTo(start, step, node));
  if (reference.name !== "process") return undefined;
  // `start(env.URL)` is not there to check the environment, though `env` may be `Env.parse(process.env)`.
  const route = step.tie === "names" ? "perhaps" : routeTo(start, step, node);
  return processNeedsNode(reference, step.unit, route);
}

/** What a value is a part of, or another name for. After `const users = store.users`, a change to `users` is one to `store`. */
function wholesOf(world: World, file: FileFacts, link: Link): Link[] {
  const wholes: Link[] = [];
  for (let part = link; part.owner && part.value.kind === "variable";) {
    const name = rootName(valueOf(part.value));
    const whole = targetNamed(world, part.owner, name);
    // Names can form a cycle, as in `var a = b, b = a`.
    if (!whole || wholes.some(({ value }) => value === whole.value)) break;
    const binding: Unit = part.owner === file ? file.module.bindings.get(name!)![0]! : link.binding!;
    wholes.push((part = { node: link.node, binding, ...whole }));
  }
  return wholes;
}

/** `needed` is what the server has in any case. Browser code in it says nothing of the traced unit. */
export function traceUnit(world: World, home: FileFacts, start: Unit, needed: ReadonlySet<Unit>): Trace {
  const trace: Trace = { uses: [], browser: undefined };
  const loaded = new Set([home]);
  const queue: Step[] = [];
  const closest = new Map<Unit, number>();
  /** A unit is traced again only if it is reached by a closer tie, or by the same one with no branch. */
  const visit = (step: Step): void => {
    const closeness = 2 * TIES.indexOf(step.tie) + (step.inBranch ? 0 : 1);
    if ((closest.get(step.unit) ?? -1) >= closeness) return;
    closest.set(step.unit, closeness);
    queue.push(step);
  };

  /** An import runs the whole of a file that is not cut. */
  const load = (file: FileFacts, tie: Tie, via: Unit): void => {
    if (loaded.has(file) || !loaded.add(file) || world.mixed.has(file)) return;
    for (const unit of file.module.units) {
      if (tie === "names" ? unit.kind === "effect" : unit.from || runsCode(unit))
        visit({ file, unit, tie, via });
      // So `const root = document.body` makes it a browser's file, whether or not `root` is reached.
      const mention = unit.kind === "variable" && !needed.has(unit) && browserMention(file, unit, false);
      if (mention && runsAtOnce(mention)) trace.browser ??= via.node;
    }
  };

  const traceImport = ({ file, unit, tie, via }: Step): void => {
    const { specifier, node } = unit.from!;
    const [path] = world.graph.paths(file.module, specifier);
    const target = world.files.get(path ?? "");
    const isBare = unit.kind === "effect";
    // After `import "./jobs"`, the imports of that file count as the statement's own.
    const isOwn =
      !via || (start.from && world.graph.target(home.module, start.from.specifier) === file.module);
    const route = isOwn ? "directly" : "indirectly";
    const needs = target && isForServerOnly(world, target) ? "surely" : importNeedsNode(specifier, route);
    const [imported = { value: `import ${specifier}` }] = importedBy(world, file, specifier, []);
    const link = { node, binding: unit, ...imported };
    const effect: Effect = { kind: "reads", role: "receiver", acts: isBare && !target };
    trace.uses.push({ ...effect, link, unit, tie, via, needsNode: needs });
    if (!isBare || !path || needs || needed.has(unit)) return;
    if (target ? world.mixed.has(target) || target.module.markup : isForPages(path))
      trace.browser ??= (via ?? unit).node;
    else if (target) load(target, tie, via ?? unit);
  };

  const traceLink = (step: Step, link: Link): void => {
    const { file, unit, via } = step;
    const { value, owner, reference, binding, node } = link;
    const tie = step.tie === "at load" && !runsAtOnce(node, valueOf(unit)) ? "later" : step.tie;
    const { kind, role, acts, local } = effectOf(world, file, unit, link);
    const needs = linkNeedsNode(world, start, { ...step, tie }, link);
    const use: Use = { kind, role, acts, local, link, unit, tie, via, needsNode: needs };
    trace.uses.push(use);
    const isComponent =
      binding?.from?.name === "default" && world.graph.target(file.module, binding.from.specifier)?.markup;
    if ((isComponent || (owner?.isStub(value) && role !== "argument")) && !needed.has(unit))
      trace.browser ??= via?.node ?? node;
    if (!owner || needs) return;
    for (const whole of wholesOf(world, file, link)) trace.uses.push({ ...use, link: whole });

    // The side is settled, so only what the statement does in its own file still matters.
    if (trace.browser && owner !== home) return;
    const next = { file: owner, unit: value, via: owner === file ? via : (via ?? binding ?? unit) };
    if (next.via && !needed.has(value)) load(owner, "names", next.via);
    if (isFunction(valueOf(value)) && reference) {
      const inBranch = routeTo(start, step, node) === "perhaps";
      return visit({ ...next, tie: tie === "at load" && role !== "callee" ? "later" : tie, inBranch });
    }
    // `insert.run(row)` works on the `db` that `insert` was prepared from. `log(size)` leaves the source of `size` alone.
    const worksThrough = touches(use) && role !== "argument" && !needed.has(value);
    visit({ ...next, tie: worksThrough ? "through a value" : "names" });
  };

  visit({ file: home, unit: start, tie: isFunction(valueOf(start)) ? "later" : "at load", via: undefined });
  for (const step of queue) {
    const { file, unit, via } = step;
    if (file.isErased(unit)) continue;
    if (unit.from) traceImport(step);
    const mention = (unit === start || !needed.has(unit)) && browserMention(file, unit, unit === start);
    if (mention) trace.browser ??= via?.node ?? mention;
    for (const link of linksOf(world, file, file.outer(unit))) traceLink(step, link);
  }
  return trace;
}
