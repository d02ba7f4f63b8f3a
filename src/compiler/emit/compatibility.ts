/** Whether the clients of one build can call another. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { partsOf, type Layout } from "../../postcard/layout/layout.ts";
import { elementStep, propertyStep, typeText } from "../../postcard/layout/type-text.ts";
import type { Manifest, ManifestFunction } from "./manifest.ts";

interface Part {
  step: string;
  layout: Layout;
  mark: string;
}

function namedParts(layout: Layout): Part[] | undefined {
  if (layout.kind === "tuple")
    return layout.elements.map((element, i) => ({
      step: elementStep(element, i),
      layout: element.layout,
      mark: element.mode ?? "required",
    }));
  if (layout.kind !== "struct") return undefined;
  return [
    ...layout.fields.map(({ name, optional, layout: part }) => ({
      step: propertyStep(name),
      layout: part,
      mark: optional ? "optional" : "required",
    })),
    ...(layout.indexes ?? []).map(({ key, value }) => ({
      step: `[key: ${typeText(key)}]`,
      layout: value,
      mark: "required",
    })),
  ];
}

/** Each place where two layouts differ, as a sentence. With `byPosition`, a renamed parameter is no change. */
function differences(
  path: string,
  before: Layout,
  after: Layout,
  byPosition: boolean,
  seen = new Map<Layout, Set<Layout>>(),
): string[] {
  if (seen.get(before)?.has(after)) return [];
  getOrCreate(seen, before, () => new Set()).add(after);
  const [was, is] = [partsOf(before), partsOf(after)];
  const own = (layout: Layout): string =>
    layout.kind === "option"
      ? layout.none
      : layout.kind === "custom"
        ? layout.name
        : partsOf(layout).length > 0
          ? ""
          : typeText(layout);
  const changed = [`${path} changed from ${typeText(before, 1)} to ${typeText(after, 1)}`];
  if (before.kind !== after.kind) return changed;

  const [old, now] = [namedParts(before), namedParts(after)];
  if (!old || !now) {
    if (was.length !== is.length || own(before) !== own(after)) return changed;
    const steps =
      before.kind === "map"
        ? ["[key]", "[value]"]
        : before.kind === "seq" || before.kind === "set"
          ? ["[]"]
          : [];
    if (
      before.kind === "union" &&
      was.some((member, i) => member.kind === "literal" && typeText(member) !== typeText(is[i]!))
    )
      return changed;
    return was.flatMap((part, i) => differences(path + (steps[i] ?? ""), part, is[i]!, false, seen));
  }
  const partner = (part: Part, own: Part[], others: Part[]): Part | undefined =>
    byPosition ? others[own.indexOf(part)] : others.find(({ step }) => step === part.step);
  const lines = old.flatMap((part) => {
    const next = partner(part, old, now);
    if (!next) return `${path}${part.step} was removed`;
    return [
      ...(next.mark === part.mark ? [] : [`${path}${part.step} changed from ${part.mark} to ${next.mark}`]),
      ...differences(path + part.step, part.layout, next.layout, false, seen),
    ];
  });
  lines.push(...now.filter((part) => !partner(part, now, old)).map(({ step }) => `${path}${step} was added`));
  const moved =
    lines.length === 0 &&
    old.some(({ step }, i) => step !== now[i]!.step && now.some((part) => part.step === step));
  return moved ? [`the order of ${path} changed`] : lines;
}

function changes(before: ManifestFunction, after: ManifestFunction): string[] {
  const sameId = before.id === after.id;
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
    // Uploads and cached calls have a request of their own in any case.
    ...(before.batch && !after.batch && !before.upload && !before.cache
      ? [
          'it now has "batch: false", but clients may still call it in a batch or on a socket, where it cannot set headers',
        ]
      : []),
    ...differences("arguments", before.arguments, after.arguments, sameId),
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

/** The functions that clients built with `before` could not call on `after`, each with the reasons. */
export function findBreaks(before: Manifest, after: Manifest): [ManifestFunction, string[]][] {
  const everywhere = [
    ...(before.format === after.format
      ? []
      : [`the format changed from ${before.format ?? "postcard"} to ${after.format ?? "postcard"}`]),
    ...(before.endpoint === after.endpoint
      ? []
      : [`the endpoint changed from ${before.endpoint} to ${after.endpoint}`]),
  ];
  const all = before.functions.map((fn): [ManifestFunction, string[]] => [
    fn,
    [...everywhere, ...breaksOf(fn, after)],
  ]);
  return all.filter(([, reasons]) => reasons.length > 0);
}
