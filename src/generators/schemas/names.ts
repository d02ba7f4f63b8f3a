/**
 * The names of the exports. A type has its Rust name if no other has it too. The crates give `Page<User>` and
 * `Page<Tag>` the one name `Page`, and leave out the modules of `motor::Config` and `radio::Config`.
 */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { headOf, type Shape } from "./shapes.ts";
import { identifierOf } from "./syntax.ts";

/** The most parts of a type that are strung together into one name. */
const MAX_PARTS = 3;

/** Where a type is first used: the named type around it, and the field or variant of that. */
interface Use {
  owner: string;
  key: string;
}

function capitalized(text: string): string {
  return text.replace(/(?:^|[\P{XID_Continue}_]+)(.?)/gu, (_, first: string) => first.toUpperCase());
}

function firstUses(roots: readonly Shape[]): Map<Shape, Use> {
  const uses = new Map<Shape, Use>();
  const visit = (shape: Shape, use: Use): void => {
    if (uses.has(shape)) return;
    uses.set(shape, use);
    shape.parts.forEach((part, i) => {
      const key = shape.keys?.[i] ?? "";
      visit(part, shape.name === undefined ? use : { owner: identifierOf(shape.name), key });
    });
  };
  for (const root of roots) visit(root, { owner: "", key: "" });
  return uses;
}

/** Where shapes differ: for `Page<User>` and `Page<Tag>`, the one row `[User, Tag]`. */
function differences(shapes: readonly Shape[]): Shape[][] {
  if (new Set(shapes).size === 1) return [];
  if (new Set(shapes.map(headOf)).size > 1) return [[...shapes]];
  return shapes[0]!.parts.flatMap((_, i) => differences(shapes.map(({ parts }) => parts[i]!)));
}

/** Gives each named shape and each root an identifier of its own. `ordered` has every shape after its parts. */
export function exportNames(roots: readonly Shape[], ordered: readonly Shape[]): Map<Shape, string> {
  const names = new Map<Shape, string>();
  const taken = new Set<string>();
  const claim = (shape: Shape, wanted: string): void => {
    const base = identifierOf(wanted);
    let name = base;
    for (let n = 2; taken.has(name); n++) name = `${base}_${n}`;
    taken.add(name);
    names.set(shape, name);
  };

  /** A shape as part of a name: `Result<u8, Error>` is `ResultU8Error`, and `[f32; 3]` is `ArrayF32x3`. */
  const words = (shape: Shape): string => {
    const { builder, title, parts, count, name } = shape;
    if (name !== undefined) return capitalized(names.get(shape) ?? identifierOf(name));
    const head = /Variant$|^maxLength$/.test(builder) ? "" : (title ?? builder.replace(/^seq$/, "vec"));
    const inner = [...new Set(parts)].slice(0, MAX_PARTS).map(words).join("");
    return capitalized(head) + inner + (count === undefined ? "" : `x${count}`);
  };

  const groups = new Map<string, Shape[]>();
  for (const shape of ordered)
    if (shape.name !== undefined) getOrCreate(groups, identifierOf(shape.name), () => []).push(shape);
  // Rust's own names are handed out first, so that no name that we make up can take one.
  for (const [name, group] of groups) {
    const askedFor = group.length > 1 ? group.filter((shape) => roots.includes(shape)) : group;
    if (askedFor.length === 1) claim(askedFor[0]!, name);
  }

  const uses = firstUses(roots);
  for (const shape of ordered) {
    if (names.has(shape)) continue;
    if (shape.name === undefined) {
      if (roots.includes(shape)) claim(shape, words(shape));
      continue;
    }
    const name = identifierOf(shape.name);
    const instances = groups.get(name)!.filter((other) => headOf(other) === headOf(shape));
    if (instances.length > 1) {
      const own = differences(instances).map((row) => words(row[instances.indexOf(shape)]!));
      claim(shape, name + [...new Set(own)].slice(0, MAX_PARTS).join(""));
    } else {
      const { owner, key } = uses.get(shape)!;
      const field = capitalized(key);
      claim(shape, field.endsWith(name) || field === "" ? owner + (field || name) : field + name);
    }
  }
  return names;
}
