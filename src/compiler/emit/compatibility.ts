/** Whether the clients of one build can call another. */
import { describeLayouts } from "../../postcard/layout/description.ts";
import { typeText } from "../../postcard/layout/type-text.ts";
import { explain, Misfit } from "../../postcard/wire/misfit.ts";
import { bridge, NONE, type Finding, type Verdict } from "../../protocol/fit/index.ts";
import { differences } from "./differences.ts";
import type { Manifest, ManifestFunction } from "./manifest.ts";

/** What becomes of a deployed client's calls of a function that has changed. */
export interface Outcome {
  fn: ManifestFunction;
  verdict: Verdict;
  /** Why not all of them work. */
  reasons: string[];
}

/** The changes that break a call whatever its types. */
function traitChanges(before: ManifestFunction, after: ManifestFunction): string[] {
  return [
    ...(before.stream === after.stream
      ? []
      : [after.stream ? "it became a stream" : "it is no longer a stream"]),
    ...(before.upload === after.upload
      ? []
      : [after.upload ? "it now takes an upload" : "it no longer takes an upload"]),
    ...(before.cache && !after.cache
      ? ['it lost its "cache" option, so it refuses the GET that clients send']
      : []),
    ...(before.form && !after.form
      ? ['it lost its "form" option, so it refuses the posts of open pages']
      : []),
    // Uploads and cached calls have a request of their own in any case.
    ...(before.batch && !after.batch && !before.upload && !before.cache
      ? [
          'it now has "batch: false", but clients may still call it in a batch or on a socket, where it cannot set headers',
        ]
      : []),
  ];
}

function changes(before: ManifestFunction, after: ManifestFunction): string[] {
  return [
    ...traitChanges(before, after),
    ...differences("arguments", before.arguments, after.arguments, before.id === after.id),
    ...differences("result", before.result, after.result, false),
  ];
}

function breaksOf(old: ManifestFunction, { functions }: Manifest): string[] {
  const same = functions.find(({ id }) => id === old.id);
  // Only a pinned number keeps its id through a change of layout, and then the bytes would be misread.
  if (same) return changes(old, same);
  const successor = functions.find(
    ({ key, qualifiedName }) =>
      (old.key !== undefined && key === old.key) || qualifiedName === old.qualifiedName,
  );
  if (successor) {
    const found = changes(old, successor);
    return found.length > 0
      ? found
      : [
          'its id changed, though its layout did not: the "id" option, the package\'s name, or with ids: "body" its code',
        ];
  }
  const moved = functions.find(({ name }) => name === old.name);
  return [
    moved
      ? `it moved to ${moved.qualifiedName}. The option id: ${old.id}n keeps its old id`
      : "it was removed or renamed",
  ];
}

/** In the arguments the old build is the sender, and in the result the new one is. */
function findingText({ path, what, from, to }: Finding, oldSends: boolean): string {
  if (what === "surplus") return `${path} was removed`;
  if (what === "missing") return `${path} ${oldSends ? "was added, and is required" : "was removed"}`;
  const [was, is] = oldSends ? [from, to] : [to, from];
  return `${path} changed from ${typeText(was, 1)} to ${typeText(is, 1)}`;
}

/** Asks what the server will ask when the old function's stub describes its call. */
function adaptedOutcome(fn: ManifestFunction, successor: ManifestFunction): Outcome {
  const traits = traitChanges(fn, successor);
  if (traits.length > 0) return { fn, verdict: NONE, reasons: traits };
  try {
    const ours = { args: successor.arguments, result: successor.result };
    const { args, result } = bridge(describeLayouts([fn.arguments, fn.result]), ours);
    const findings = [
      ...[...args.judgement.findings("arguments")].map((finding) => [finding, true] as const),
      ...[...result.judgement.findings("result")].map((finding) => [finding, false] as const),
    ];
    const verdict = Math.max(args.judgement.verdict, result.judgement.verdict) as Verdict;
    const worst = findings.filter(([finding]) => finding.verdict === verdict);
    return {
      fn,
      verdict,
      reasons: [...new Set(worst.map(([found, oldSends]) => findingText(found, oldSends)))],
    };
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    return {
      fn,
      verdict: NONE,
      reasons: [`its types changed, and are too large to adapt: ${explain(error)}`],
    };
  }
}

function outcomeOf(fn: ManifestFunction, after: Manifest): Outcome | undefined {
  const successors = after.functions.filter(({ identity }) => identity && identity === fn.identity);
  if (successors.length === 1 && !after.functions.some(({ id }) => id === fn.id))
    return adaptedOutcome(fn, successors[0]!);
  const reasons = breaksOf(fn, after);
  return reasons.length > 0 ? { fn, verdict: NONE, reasons } : undefined;
}

/** Each function of `before` that has changed in `after`, with what its deployed clients will meet. */
export function compareBuilds(before: Manifest, after: Manifest): Outcome[] {
  const everywhere = [
    ...(before.format === after.format
      ? []
      : [`the format changed from ${before.format ?? "postcard"} to ${after.format ?? "postcard"}`]),
    ...(before.endpoint === after.endpoint
      ? []
      : [`the endpoint changed from ${before.endpoint} to ${after.endpoint}`]),
  ];
  return before.functions.flatMap((fn) => {
    const outcome = outcomeOf(fn, after);
    if (everywhere.length === 0) return outcome ?? [];
    return {
      fn,
      verdict: NONE,
      reasons: [...everywhere, ...(outcome?.verdict === NONE ? outcome.reasons : [])],
    };
  });
}
