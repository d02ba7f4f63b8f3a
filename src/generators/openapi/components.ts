/** The schemas under `components`. Each function spells its types out again, and a document must declare each once. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { JsonSchema } from "./json-schema.ts";

/**
 * One type has up to three spellings. As `input` an optional property may be `null`, which it never is as `output`.
 * In a result whose type is inferred, which is `loose`, any part may be.
 */
export type Form = "output" | "loose" | "input";

const SUFFIXES: Record<Form, string> = { output: "", loose: "Loose", input: "Input" };

/** A schema that is to have a name. It stands in `{ $ref: component }` until `JSON.stringify` asks for its address. */
export class Component {
  readonly name: string;
  readonly form: Form;
  /** The function that uses it, as part of a type's name. */
  readonly owner: string;
  schema: JsonSchema = {};
  /** Its key under `components`, once `declare` has run. */
  key: string;

  constructor(name: string, form: Form, owner: string) {
    this.key = this.name = name;
    this.form = form;
    this.owner = owner;
  }

  toJSON(): string {
    return `#/components/schemas/${this.key}`;
  }
}

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) getOrCreate(groups, keyOf(item), () => []).push(item);
  return [...groups.values()];
}

/** Starts with one group for each name, and splits groups until all of a group's members read the same. That suits cycles too. */
function groupEqual(components: readonly Component[]): Component[][] {
  for (let groups = groupBy(components, ({ name }) => name); ;) {
    for (const [i, group] of groups.entries()) for (const component of group) component.key = String(i);
    const finer = groupBy(components, ({ key, schema }) => `${key} ${JSON.stringify(schema)}`);
    if (finer.length === groups.length) return finer;
    groups = finer;
  }
}

/** For different schemas of one name: `Note` and `NoteInput`, or `PageForListNotes` and `PageForListUsers`. */
function tellApart(namesakes: readonly Component[][]): string[] {
  const suffixes = namesakes.map(
    (group) => Object.entries(SUFFIXES).find(([form]) => group.some((one) => one.form === form))![1],
  );
  const formsDiffer = new Set(suffixes).size > 1;
  return namesakes.map(([first], i) => {
    const rivals = namesakes.filter((_, other) => suffixes[other] === suffixes[i]);
    const ownersDiffer = new Set(rivals.map(([rival]) => rival!.owner)).size > 1;
    return first!.name + (formsDiffer ? suffixes[i]! : "") + (ownersDiffer ? `For${first!.owner}` : "");
  });
}

/** Hands out names, each once. Generators make files of them, so two that differ only in case count as one. */
export function uniqueNames(): (wanted: string) => string {
  const taken = new Set<string>();
  return (wanted) => {
    let name = wanted;
    for (let n = 2; taken.has(name.toLowerCase()); n++) name = `${wanted}${n}`;
    taken.add(name.toLowerCase());
    return name;
  };
}

/** Gives every component its key, and returns `components.schemas`. */
export function declare(components: readonly Component[]): Record<string, JsonSchema> {
  const claim = uniqueNames();
  const declared: [string, JsonSchema][] = [];
  for (const namesakes of groupBy(groupEqual(components), ([first]) => first!.name)) {
    for (const [i, name] of tellApart(namesakes).entries()) {
      // OpenAPI allows only ASCII in a component's key.
      const key = claim(name.replace(/[^\w.-]/gu, "_"));
      for (const component of namesakes[i]!) component.key = key;
      declared.push([key, namesakes[i]![0]!.schema]);
    }
  }
  return Object.fromEntries(declared.toSorted(([a], [b]) => (a < b ? -1 : 1)));
}
