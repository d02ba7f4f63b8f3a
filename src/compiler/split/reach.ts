import { posix } from "node:path";
import type { Span } from "../diagnostics.ts";
import { ALL, type Request } from "../syntax/requests.ts";
import type { Region, Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { addValues, linksOf, type Target, type Value, type World } from "./values.ts";

/** One module's import of another. */
export interface Edge {
  from: FileFacts;
  specifier: Request["specifier"];
  span: Span;
  unit: Unit | undefined;
}

function edgeOf(file: FileFacts, unit: Unit): Edge {
  return { from: file, specifier: unit.from!.specifier, span: unit.from!.node, unit };
}

/** What one side keeps of a module, each unit with the reason. */
export type Slice = Map<Unit, string>;

/** What a unit or a value is called in reasons and messages. */
export function labelOf(named: Unit | Target): string {
  const value = "value" in named ? named.value : named;
  if (typeof value === "string")
    return JSON.stringify((named as Target).specifier ?? value.replace(".*", ""));
  const name = value.names[0] ?? value.exportedAs[0];
  return name === undefined ? "a top-level statement" : JSON.stringify(name);
}

/** Finds all that one side needs, across modules. A side says where it starts in each, and may add more as it goes. */
export abstract class Reach {
  /** The files at which the side starts, and of which it may use any export. */
  readonly entries: ReadonlySet<FileFacts>;
  readonly slices = new Map<FileFacts, Slice>();
  /** The import through which each module was first reached. Roots have none. */
  readonly entered = new Map<FileFacts, Edge | undefined>();
  /** The imported files that the compiler does not read, such as JSON. */
  readonly unread = new Set<string>();
  /** The values that the side's code uses. It loads the whole of a file that is not cut, but may use only some of it. */
  readonly values = new Set<Value>();
  /** Those that it had before any statement was placed by the rule. */
  used: ReadonlySet<Value> = new Set();
  /** Likewise, the units that it had. */
  needed: ReadonlySet<Unit> = new Set();
  readonly world: World;
  protected abstract readonly side: Request["side"];
  readonly #demands = new Map<FileFacts, Set<string>>();
  readonly #kept = new Set<Unit>();
  readonly #work: (() => void)[] = [];

  constructor(world: World, entries: readonly FileFacts[]) {
    this.world = world;
    this.entries = new Set(entries);
    for (const file of entries) this.enter(file, [ALL]);
  }

  /** Keeps the units that the side needs in any case. */
  protected abstract begin(file: FileFacts): void;
  /** Whether the side goes through an import. */
  protected abstract crosses(edge: Edge): boolean;
  /** Whether an export is kept for an importer that might use any. */
  protected abstract offers(file: FileFacts, unit: Unit): boolean;

  keeps(unit: Unit): boolean {
    return this.#kept.has(unit);
  }

  /** Whether the side loads a value, be it used or not. */
  has({ value, owner }: Target): boolean {
    return owner ? this.keeps(value) : this.values.has(value);
  }

  /** Whether all that the side keeps of a file counts as used by it. */
  protected isOwnCode(file: FileFacts): boolean {
    return this.world.mixed.has(file) || this.entries.has(file);
  }

  /** Does the work in hand, and says whether there was any. It is a queue since import chains can be thousands long. */
  protected settle(): boolean {
    for (let i = 0; i < this.#work.length; i++) this.#work[i]!();
    return this.#work.splice(0).length > 0;
  }

  /** Settles the side's own code, and notes what that alone needs. */
  protected settleOwnCode(): void {
    this.settle();
    this.needed = new Set(this.#kept);
    this.used = new Set(this.values);
  }

  protected enter(file: FileFacts, names: readonly string[], edge?: Edge): void {
    if (!this.slices.has(file)) {
      this.slices.set(file, new Map());
      this.entered.set(file, edge);
      this.#demands.set(file, new Set());
      this.#work.push(() => this.begin(file));
    }
    const demands = this.#demands.get(file)!;
    for (const name of names)
      if (!demands.has(name) && demands.add(name)) this.#work.push(() => this.#demand(file, name, edge));
  }

  protected keep(file: FileFacts, unit: Unit, reason: string): void {
    if (this.keeps(unit)) return;
    this.#kept.add(unit);
    this.slices.get(file)!.set(unit, reason);
    this.#work.push(() => {
      if (unit.from) this.follow(edgeOf(file, unit), file.namesTaken(unit, this.side));
      else if (this.isOwnCode(file)) this.values.add(unit);
      this.keepUsed(file, file.outer(unit), `used by ${labelOf(unit)}`, unit);
    });
  }

  protected keepUsed(file: FileFacts, region: Region, reason: string, unit?: Unit): void {
    const links = linksOf(this.world, file, region);
    addValues(this.world, this.values, this.isOwnCode(file) ? links : links.filter(({ owner }) => !owner));
    for (const used of file.uses(region)) this.keep(file, used, reason);
    for (const { specifier, node, names, side = this.side } of region.requests)
      if (side === this.side) this.follow({ from: file, specifier, span: node, unit }, names);
  }

  protected follow(edge: Edge, names: readonly string[]): void {
    if (!this.crosses(edge)) return;
    // The graph does not follow an import of a file as text, such as `./schema.sql?raw`.
    const asText = typeof edge.specifier === "string" && /^(\.[^?]*)\?/.exec(edge.specifier)?.[1];
    if (asText) this.unread.add(posix.join(posix.dirname(edge.from.module.path), asText));
    for (const path of this.world.graph.paths(edge.from.module, edge.specifier)) {
      const target = this.world.files.get(path);
      if (target) this.enter(target, names, edge);
      else this.unread.add(path);
    }
  }

  #demand(file: FileFacts, name: string, edge: Edge | undefined): void {
    const reason = edge ? `imported by ${posix.basename(edge.from.module.path)}` : "exported by a root";
    for (const unit of this.#exporters(file, name)) {
      this.keep(file, unit, reason);
      if (unit.kind === "star") this.follow(edgeOf(file, unit), [name]);
    }
  }

  /** The units by which a file exports a name: its own, or else an `export *`. */
  #exporters(file: FileFacts, name: string): Unit[] {
    const { module } = file;
    if (module.exports.has(name) && name !== ALL) return module.exports.get(name)!;
    const stars = module.units.filter((unit) => unit.kind === "star" && !unit.typeOnly);
    const own = name === ALL && module.units.filter((unit) => unit.exportedAs.length > 0);
    if (own) return [...own, ...stars].filter((unit) => this.offers(file, unit));
    const providers = stars.filter(({ from }) => {
      const target = this.world.graph.target(module, from!.specifier);
      return target && this.world.origins.ofExport(target, name);
    });
    // If no known module has the name, it is a type or comes from a package, through any of them.
    return providers.length > 0 ? providers : stars;
  }
}
