/** `POST /api/fn/NAME`, whose body is an object of named parameters. The server and the OpenAPI generator share these rules. */
import { getOrCreate } from "../postcard/layout/get-or-create.ts";
import type { StructLayout, TupleLayout } from "../postcard/layout/layout.ts";
import { getOwn } from "../postcard/wire/collections.ts";
import type { Named } from "./names.ts";

export interface Addressable extends Named {
  id: bigint | string;
  /** The string that was given as the `id` option. */
  key?: string | undefined;
}

/** The folder of named calls: `/api/fn/` for the endpoint `/api`. */
export function namedCallsPath(endpoint: string): string {
  return `${endpoint.replace(/\/$/, "")}/fn/`;
}

/** The last segment of a path such as `/api/fn/addNote`, still percent-encoded. A framework may insist on a final slash. */
export function segmentOf(path: string): string | undefined {
  return /\/fn\/([^/]+)\/?$/.exec(path)?.[1];
}

/** Text as one segment that proxies and routers leave alone: `src-notes.ts-list` for `src/notes.ts:list`. */
function slug(text: string): string {
  return text.replace(/[^\p{L}\p{M}\p{N}_$.-]+/gu, "-").replace(/^\.*$/, "-");
}

/**
 * The names that a function answers to, the best first. None depends on the app's other functions, or on their order:
 * the `~2` that tells two apart in one file is dropped, since an edit could move it to the other.
 */
function spellingsOf({ name, key, qualifiedName, id }: Addressable): (string | undefined)[] {
  const spellings = [name, key, qualifiedName.replace(/~\d+$/, ""), `${name}-${id}`];
  return spellings.map((text) => (text === undefined ? text : slug(text)));
}

/** Which function each `NAME` stands for. */
export class PathNames<Fn extends Addressable> {
  readonly #meanings = new Map<string, Fn[]>();

  constructor(functions: readonly Fn[]) {
    const ranks: Map<string, Fn[]>[] = [];
    for (const fn of functions) {
      for (const [rank, spelling] of spellingsOf(fn).entries())
        if (spelling) getOrCreate((ranks[rank] ??= new Map()), spelling, () => []).push(fn);
    }
    // So the `id` option "list" settles which of two functions named `list` keeps that path.
    for (const [spelling, meant] of ranks.flatMap((rank) => [...rank])) {
      const known = this.#meanings.get(spelling);
      if (!known || (known.length > 1 && meant.length === 1)) this.#meanings.set(spelling, meant);
    }
  }

  /** More than one function means that the name is ambiguous. */
  find(name: string): readonly Fn[] {
    return this.#meanings.get(name) ?? [];
  }

  /** The best name that leads to this function alone. */
  nameOf(fn: Fn): string {
    const isOwn = (name = ""): boolean => this.find(name).length === 1 && this.find(name)[0] === fn;
    const spellings = spellingsOf(fn);
    return spellings.find(isOwn) ?? spellings.at(-1)!;
  }
}

/** The parameters as the fields of one object, where a rest parameter is an array. Undefined if two have one name. */
export function parametersObject({ elements }: TupleLayout): StructLayout | undefined {
  const fields = elements.map(({ name, layout, mode }, i) => ({
    name: name ?? `arg${i}`,
    layout,
    ...(mode && { optional: true as const }),
  }));
  return new Set(fields.map(({ name }) => name)).size < fields.length
    ? undefined
    : { kind: "struct", fields };
}

/** The arguments that a value of `parametersObject` stands for. */
export function argumentsFrom({ elements }: TupleLayout, object: object): unknown[] {
  const args: unknown[] = [];
  let given = 0;
  for (const [i, { name = `arg${i}`, mode }] of elements.entries()) {
    const value = getOwn(object, name);
    const values = mode === "rest" ? ((value ?? []) as unknown[]) : [value];
    for (const one of values) args.push(one);
    if (values.length > 0 && (value !== undefined || !mode)) given = args.length;
  }
  // Optional arguments that are left out at the end are not passed at all, as from a stub.
  return args.slice(0, given);
}
