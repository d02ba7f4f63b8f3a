/** Where two layouts differ at all. This judges a client that cannot ask again, and so needs the very same types. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { partsOf, type Layout } from "../../postcard/layout/layout.ts";
import { elementStep, propertyStep, typeText } from "../../postcard/layout/type-text.ts";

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
export function differences(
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
