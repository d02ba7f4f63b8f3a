import { posix } from "node:path";
import type { Graph } from "../graph/graph.ts";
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
  readonly needed = new Set<Unit>();
  readonly world: World;
  protected readonly side: Request["side"] = "client";
  readonly #demands = new Map<FileFacts, Set<string>>();
  readonly #work: (() => void)[] = [];

  constructor(world: World) {
    this.world = world;
  }

  /** Keeps the units that the side needs in any case. */
  protected abstract begin(file: FileFacts): void;
  /** Whether all that the side keeps of a file counts as used by it. */
  protected abstract isOwnCode(file: FileFacts): boolean;
  /** Whether the side goes through an import. */
  protected abstract crosses(edge: Edge): boolean;
  /** The exports that a namespace import takes on this side. */
  protected abstract namesTaken(file: FileFacts, unit: Unit): string[];
  /** Whether an export is kept for an importer that might use any. */
  protected abstract offers(file: FileFacts, unit: Unit): boolean;

  keeps(file: FileFacts, unit: Unit): boolean {
    return this.slices.get(file)?.has(unit) ?? false;
  }

  /** Whether the side loads a value, be it used or not. */
  has({ value, owner }: Target): boolean {
    return owner ? this.keeps(owner, value) : this.values.has(value);
  }

  /** Does the work in hand, and says whether there was any. It is a queue since import chains can be thousands long. */
  protected settle(): boolean {
    for (let i = 0; i < this.#work.length; i++) this.#work[i]!();
    return this.#work.splice(0).length > 0;
  }

  /** Settles the side's own code, and notes what that alone needs. */
  protected settleOwnCode(): void {
    this.settle();
    for (const slice of this.slices.values()) for (const unit of slice.keys()) this.needed.add(unit);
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
    for (const name of names) {
      if (!demands.has(name) && demands.add(name)) this.#work.push(() => this.#demand(file, name, edge));
    }
  }

  protected keep(file: FileFacts, unit: Unit, reason: string): void {
    const slice = this.slices.get(file)!;
    if (slice.has(unit)) return;
    slice.set(unit, reason);
    this.#work.push(() => {
      const { from, kind } = unit;
      if (from) {
        const names = kind === "star" ? [] : this.namesTaken(file, unit);
        this.follow({ from: file, specifier: from.specifier, span: from.node, unit }, names);
      }
      if (!from && this.isOwnCode(file)) this.values.add(unit);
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
    const { module } = file;
    const reason = edge ? `imported by ${edge.from.module.path.split("/").at(-1)}` : "exported by a root";
    const own =
      name === ALL
        ? module.units.filter((unit) => unit.exportedAs.length > 0 && this.offers(file, unit))
        : module.exports.get(name);
    for (const unit of own ?? []) this.keep(file, unit, reason);
    if (own && name !== ALL) return;

    const stars = module.units.filter(
      (unit) => unit.kind === "star" && !unit.typeOnly && (name !== ALL || this.offers(file, unit)),
    );
    const targetOf = (star: Unit): ReturnType<Graph["target"]> =>
      this.world.graph.target(module, star.from!.specifier);
    const providers =
      name === ALL
        ? stars
        : stars.filter((star) => targetOf(star) && this.world.origins.ofExport(targetOf(star)!, name));
    // If no known module has the name, it is a type or comes from a package, through any of them.
    for (const star of providers.length > 0 ? providers : stars) {
      this.keep(file, star, reason);
      this.follow({ from: file, specifier: star.from!.specifier, span: star.from!.node, unit: star }, [name]);
    }
  }
}
