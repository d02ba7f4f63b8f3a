/**
 * The one rule for whether the values of one layout fit another: all of them, some, or none. The server asks it
 * before an adapted call runs, and `pu-239 check` asks it about two manifests.
 */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Layout } from "../../postcard/layout/layout.ts";
import { familyOf } from "./families/index.ts";
import { holds } from "./families/primitives.ts";
import { ALL, NONE, SOME, type Judging, type Verdict } from "./family.ts";
import type { Matcher } from "./matcher.ts";
import { RECORD, STEP, type Choices, type Member } from "./members.ts";
import { isSameLayout } from "./same-layout.ts";

/** A reason why not every value fits. `from` and `to` are the layouts at the place, or around it. */
export interface Finding {
  path: string;
  verdict: Verdict;
  /** A `surplus` part is only the sender's, and a `missing` one only the receiver's. */
  what: "surplus" | "missing" | "different";
  from: Layout;
  to: Layout;
}

/** Two layouts that are compared. Recursive types make cycles of these. */
interface Pair {
  from: Layout;
  to: Layout;
  verdict: Verdict;
  /** What the two say by themselves. Their paths are one step. */
  findings: Finding[];
  parts: { step: string; pair: Pair; atWorst: Verdict }[];
  /** For each member of the sender's, a pair for each member that it may have become. */
  members: Pair[][];
}

const worse = (a: Verdict, b: Verdict): Verdict => (a > b ? a : b);
const better = (a: Verdict, b: Verdict): Verdict => (a < b ? a : b);
const bestOf = (pairs: Pair[]): Pair => pairs.reduce((a, b) => (b.verdict < a.verdict ? b : a));

function hasSubstance({ literals, others }: Choices): boolean {
  return others.length > 0 || [...literals.keys()].some((value) => value != null);
}

function note(pair: Pair, what: Finding["what"], path: string, verdict: Verdict): void {
  if (verdict > ALL) pair.findings.push({ path, verdict, what, from: pair.from, to: pair.to });
}

/** Every pair that the roots lead to, the roots' own first. It works from a queue, so depth costs no stack. */
function pairUp(matcher: Matcher, fromRoot: Layout, toRoot: Layout): Pair[] {
  const { charge, trims } = matcher;
  const queue: [Pair, (pair: Pair) => void][] = [];
  const pairer = (compare: (pair: Pair) => void): ((from: Layout, to: Layout) => Pair) => {
    const known = new Map<Layout, Map<Layout, Pair>>();
    return (from, to) => {
      charge(8 * STEP);
      const byTarget = getOrCreate(known, from, () => new Map());
      return getOrCreate(byTarget, to, () => {
        charge(2 * RECORD);
        const pair: Pair = { from, to, verdict: ALL, findings: [], parts: [], members: [] };
        queue.push([pair, compare]);
        return pair;
      });
    };
  };

  const pairMembers = pairer((pair) => {
    const judging: Judging = {
      trims,
      charge,
      choices: (layout) => matcher.choices(layout),
      part: (step, from, to, atWorst = NONE) =>
        pair.parts.push({ step, pair: pairLayouts(from, to), atWorst }),
      surplus: (step, verdict) => (charge(4 * STEP), note(pair, "surplus", step, verdict)),
      missing: (step, verdict) => (charge(4 * STEP), note(pair, "missing", step, verdict)),
      differ: (verdict) => note(pair, "different", "", verdict),
    };
    familyOf(pair.from as Member).judge(pair.from as Member, pair.to as Member, judging);
  });

  const pairLayouts = pairer((pair) => {
    const [from, to] = [matcher.choices(pair.from), matcher.choices(pair.to)];
    charge(STEP * (from.literals.size + to.literals.size * (1 + from.others.length)));
    let [matched, substanceMatched, unmatched] = [false, false, false];
    for (const { member } of [...from.literals.values(), ...from.others]) {
      const isKept = member.kind === "literal" && to.literals.has(member.value);
      const partners = isKept ? [] : matcher.partners(member, from, to);
      if (partners.length > 0) pair.members.push(partners.map((other) => pairMembers(member, other.member)));
      else if (!isKept) unmatched = true;
      // A `string` that has become `"a" | "b"` has no partner, and yet some of its values fit.
      const meetsLiteral = (): boolean =>
        member.kind !== "literal" && [...to.literals.keys()].some((value) => holds(member, value, charge));
      if (!isKept && partners.length === 0 && !meetsLiteral()) continue;
      matched = true;
      substanceMatched ||= member.kind !== "literal" || member.value != null;
    }
    // From `string | null` to `number | null` is a change of type, although `null` would fit.
    const isOtherType =
      hasSubstance(from) && hasSubstance(to)
        ? !substanceMatched
        : !matched && to.literals.size + to.others.length > 0;
    if (unmatched) note(pair, "different", "", isOtherType ? NONE : SOME);
  });

  pairLayouts(fromRoot, toRoot);
  for (const [pair, compare] of queue) compare(pair);
  return queue.map(([pair]) => pair);
}

/**
 * The verdict on each member. One that fits none of its partners has changed, which breaks the whole. But if other
 * members fit those partners, it is an addition: `string[]` has grown to `string[] | number[]`.
 */
function memberVerdicts({ members }: Pair): Verdict[] {
  const taken = new Set(members.flat().flatMap(({ verdict, to }) => (verdict < NONE ? [to] : [])));
  return members.map((pairs) =>
    better(bestOf(pairs).verdict, pairs.every(({ to }) => taken.has(to)) ? SOME : NONE),
  );
}

/** Verdicts start at the best and only get worse, so a cycle fits unless something in it does not. */
function settle(pairs: Pair[], { charge }: Matcher): void {
  for (let changed = true; changed;) {
    changed = false;
    for (const pair of pairs.toReversed()) {
      const verdicts = [
        ...pair.findings.map(({ verdict }) => verdict),
        ...pair.parts.map((part) => better(part.pair.verdict, part.atWorst)),
        ...memberVerdicts(pair),
      ];
      charge(RECORD + STEP * (verdicts.length + pair.members.flat().length));
      const verdict = verdicts.reduce(worse, pair.verdict);
      changed ||= verdict !== pair.verdict;
      pair.verdict = verdict;
    }
  }
}

/** The findings that the root's verdict rests on, nearest first. A type that occurs twice is reported once. */
function* findingsOf(root: Pair, path: string): Generator<Finding> {
  const reached = new Map([[root, path]]);
  const { verdict } = root;
  for (const [pair, here] of reached) {
    for (const finding of pair.findings)
      if (finding.verdict >= verdict) yield { ...finding, verdict, path: here + finding.path };
    for (const { step, pair: part, atWorst } of pair.parts)
      if (better(part.verdict, atWorst) >= verdict) getOrCreate(reached, part, () => here + step);
    for (const [i, own] of memberVerdicts(pair).entries()) {
      const best = bestOf(pair.members[i]!);
      if (own < verdict) continue;
      if (own === best.verdict) getOrCreate(reached, best, () => here);
      else yield { path: here, verdict, what: "different", from: pair.from, to: pair.to };
    }
  }
}

export interface Judgement {
  verdict: Verdict;
  /** Nothing if every value fits. Each path starts with `name`. */
  findings(name: string): Iterable<Finding>;
}

export function judge(matcher: Matcher, from: Layout, to: Layout): Judgement {
  matcher.isUnchanged = isSameLayout(from, to, matcher.charge);
  if (matcher.isUnchanged) return { verdict: ALL, findings: () => [] };
  const pairs = pairUp(matcher, from, to);
  settle(pairs, matcher);
  const root = pairs[0]!;
  return { verdict: root.verdict, findings: (name) => (root.verdict === ALL ? [] : findingsOf(root, name)) };
}
