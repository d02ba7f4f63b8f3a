/**
 * Registered generic classes. `wireType(Ok, …)` knows only `Ok<unknown>`, so its plain form has `unknown` where
 * `Ok<Order>` has an order. The bytes keep that form, and the server checks values by an exact layout beside it.
 */
import { all, SymbolFlags } from "typescript/sync";
import type { APIRequestGenerator as Asking, Type, TypeReference } from "typescript/sync";
import { copyLayout, withParts } from "../../postcard/layout/copy-layout.ts";
import { partsOf, reachable, type CustomLayout, type Layout } from "../../postcard/layout/layout.ts";
import { noted, notesOn, type GenericPart } from "./notes.ts";
import type { LayoutSource, Registration } from "./objects.ts";
import { problems } from "./problems.ts";

/** The layout of one use of a registered type, with a note of its type arguments if they are not the registration's. */
export function* instanceLayout(
  source: LayoutSource,
  { layout, own }: Registration,
  type: Type,
): Asking<Layout> {
  if (type.id === own.id || !type.isTypeReference() || !own.isTypeReference()) return layout;
  const { checker } = source;
  function* partsOfType(of: TypeReference): Asking<[name: string | undefined, type: Type][]> {
    const [types, members] = yield* all(checker.getTypeArguments.gen(of), of.getProperties.gen());
    const data = members.filter(({ flags }) => !(flags & SymbolFlags.Method));
    const dataTypes = data.length > 0 ? yield* checker.getTypeOfSymbol.gen(data) : [];
    return [
      ...types.map((part): [undefined, Type] => [undefined, part]),
      ...data.map(({ name }, i): [string, Type] => [name.replace(/^.*#|^_+/, ""), dataTypes[i]!]),
    ];
  }
  const [general, exact, text] = yield* all(
    partsOfType(own),
    partsOfType(type),
    checker.typeToString.gen(type),
  );
  const parts = general.flatMap(([name, part], i): GenericPart[] =>
    exact[i] ? [{ name, general: source.layoutOf(part), exact: source.layoutOf(exact[i][1]) }] : [],
  );
  return parts.some((part) => part.general !== part.exact)
    ? noted({ ...layout }, { instance: { text, parts } })
    : layout;
}

/**
 * A part of the plain form that has the type of one of the class's properties gets the type which that property has
 * in this instance. Where several have that type, the field's name decides. Undefined if nothing does.
 */
function instantiate({ inner }: CustomLayout, parts: readonly GenericPart[]): Layout | undefined {
  let isCertain = true;
  const exactFor = (layout: Layout, field?: string): Layout | undefined => {
    const alike = parts.filter(({ general }) => general === layout);
    const named = field && alike.find(({ name }) => name === field);
    const choices = new Set((named ? [named] : alike).map(({ exact }) => exact));
    if (choices.size === 0 || (choices.size === 1 && choices.has(layout)))
      return choices.size ? layout : undefined;
    // The bytes of a constrained parameter hold only what the constraint names, so no more can be asked of them.
    if (choices.size === 1 && [...reachable([layout])].some(({ kind }) => kind === "any"))
      return [...choices][0];
    isCertain &&= named !== undefined && partsOf(layout).length === 0 && layout.kind !== "any";
    return layout;
  };
  const make = (layout: Layout, copy: (part: Layout) => Layout): Layout => {
    if (layout.kind !== "struct" || layout.indexes)
      return withParts(layout, (part) => exactFor(part) ?? copy(part));
    const fields = layout.fields.map((field) => ({
      ...field,
      layout: exactFor(field.layout, field.name) ?? copy(field.layout),
    }));
    return { ...layout, fields };
  };
  const plain = exactFor(inner) ?? copyLayout(inner, make);
  return isCertain ? plain : undefined;
}

/**
 * A copy of a layout that has the type arguments of its generic classes in their places, or undefined if it has no
 * such class. `onUnchecked` hears of each class for which that cannot be done.
 */
export function exactLayout(root: Layout, onUnchecked: (type: string) => void): Layout | undefined {
  if (![...reachable([root])].some((layout) => notesOn(layout).instance)) return undefined;
  let differs = false;
  const exact = copyLayout(root, (layout, copy) => {
    // Inside a type argument, what cannot be sent is refused at run time, as it is in any `unknown`.
    if (problems.has(layout)) return { kind: "any" };
    if (layout.kind !== "custom") return { ...withParts(layout, copy) };
    const { instance } = notesOn(layout);
    const plain = instance && instantiate(layout, instance.parts);
    if (plain) differs = true;
    else if (instance) onUnchecked(instance.text);
    return { kind: "custom", name: layout.name, inner: copy(plain ?? layout.inner) };
  });
  return differs ? exact : undefined;
}
