/** Types that cannot be sent. Each stands in its layout as a leaf, so that one build reports all of them, with their paths. */
import { partsOf, reachable, type Layout } from "../../postcard/layout/layout.ts";
import { elementStep, propertyStep } from "../../postcard/layout/type-text.ts";

export interface Problem {
  /** Completes "… is": `a function`. */
  what: string;
  hint: string;
}

export const problems = new WeakMap<Layout, Problem>();

/** The layouts of `any`, which a parameter with no type gets, as opposed to those of `unknown`. */
export const fromAny = new WeakSet<Layout>();

const PLAIN_DATA = "Only data can cross the wire. Leave it out, with Omit or by building a plain object.";

export const PROBLEMS = {
  function: { what: "a function", hint: PLAIN_DATA },
  symbol: { what: "a symbol", hint: PLAIN_DATA },
  symbolKey: { what: "an object with a symbol as a key", hint: PLAIN_DATA },
  promise: { what: "a promise", hint: "Await it on the server, and send its value." },
  stream: {
    what: "a stream",
    hint: "Only a whole result can be a stream: write an async function*. To send a stream to the server, make the last parameter an Upload.",
  },
  upload: {
    what: "an Upload",
    hint: "An Upload can only be the last parameter, and not an optional one. Elsewhere, use File or Blob.",
  },
  object: {
    what: "the type object, which names no properties",
    hint: "Name the properties, or use Record<string, unknown> or unknown.",
  },
  unresolved: {
    what: "a type that cannot be resolved",
    hint: "Check its name and its import: tsc shows the cause. What comes from Node needs the package @types/node.",
  },
  endless: {
    what: "a type that grows without end",
    hint: "A recursive type must come back to itself, with the same type arguments.",
  },
  open: (text: string): Problem => ({
    what: `${text}, which depends on a type parameter`,
    hint: "A codec is made at build time, for one type. Use a concrete type, a union or unknown, or give the parameter a constraint.",
  }),
  class: (name: string): Problem => ({
    what: `an instance of the class ${name}`,
    hint: `Send plain data, or register ${name} with wireType() in the module that the config's "types" names.`,
  }),
  added: ({ kind }: Layout, name: string): Problem => ({
    what: `${kind === "seq" || kind === "tuple" ? "an array" : "a built-in or registered type"} with the added property ${JSON.stringify(name)}`,
    hint: "The property would be lost on the way. Send an object that holds both, or a plain copy such as [...rows].",
  }),
  other: (text: string): Problem => ({ what: `${text}, which has no layout`, hint: PLAIN_DATA }),
};

function stepsOf(layout: Layout): string[] {
  switch (layout.kind) {
    case "seq":
    case "set":
      return ["[]"];
    case "map":
      return ["[key]", "[value]"];
    case "tuple":
      return layout.elements.map(elementStep);
    case "struct":
      return [
        ...layout.fields.map(({ name }) => propertyStep(name)),
        ...(layout.indexes ?? []).flatMap(() => ["[key]", "[value]"]),
      ];
    default:
      return [];
  }
}

/** Every part of a layout that `test` picks out, each by its shortest path. */
export function findParts<T>(
  root: Layout,
  test: (layout: Layout) => T | undefined,
): [path: string, found: T][] {
  // Nearly always there is none, and paths take time to spell.
  if (![...reachable([root])].some((layout) => test(layout) !== undefined)) return [];
  const paths = new Map([[root, ""]]);
  const found: [string, T][] = [];
  const report = (layout: Layout, path: string): void => {
    const verdict = test(layout);
    if (verdict !== undefined) found.push([path, verdict]);
  };
  report(root, "");
  for (const [layout, path] of paths) {
    const steps = stepsOf(layout);
    partsOf(layout).forEach((part, i) => {
      report(part, path + (steps[i] ?? ""));
      if (!paths.has(part)) paths.set(part, path + (steps[i] ?? ""));
    });
  }
  return found;
}
