import { posix } from "node:path";
import type { Graph } from "../graph/graph.ts";
import type { Origins } from "../graph/origins.ts";
import type { Span } from "../diagnostics.ts";
import { ALL, type Request } from "../syntax/requests.ts";
import type { Region, Unit } from "../syntax/units.ts";
import { globalName } from "./effects.ts";
import type { FileFacts } from "./file-facts.ts";

/** The modules of one analysis. */
export interface World {
  graph: Graph;
  origins: Origins;
  files: ReadonlyMap<string, FileFacts>;
  /** Those that are cut in two: they define server functions, or re-export from one that is. */
  mixed: ReadonlySet<FileFacts>;
  /** The exports that a framework removes from a file before the browser gets it, such as a route's `loader`. */
  serverExports(path: string): readonly string[];
}

/** One module's import of another. */
export interface Edge {
  from: FileFacts;
  specifier: Request["specifier"];
  span: Span;
  unit: Unit | undefined;
}

/** What one side keeps of a module, each unit with the reason. */
export type Slice = Map<Unit, string>;

/** How a unit is called in reasons and messages. */
export function labelOf(unit: Unit): string {
  const name = unit.names[0] ?? unit.exportedAs[0];
  return name === undefined ? "a top-level statement" : JSON.stringify(name);
}

/** Finds all that one side needs, across modules. A side says where it starts in each, and may add more as it goes. */
export abstract class Reach {
  readonly slices = new Map<FileFacts, Slice>();
  /** The import through which each module was first reached. Roots have none. */
  readonly entered = new Map<FileFacts, Edge | undefined>();
  /** The imported files that the compiler does not read, such as JSON. */
  readonly unread = new Set<string>();
  protected readonly world: World;
  readonly #demands = new Map<FileFacts, Set<string>>();
  readonly #regions = new Map<Region, FileFacts>();
  readonly #work: (() => void)[] = [];

  constructor(world: World) {
    this.world = world;
  }

  /** Keeps the units that the side needs in any case. */
  protected abstract begin(file: FileFacts): void;
  /** Keeps the statements that set up what the side has so far. */
  protected abstract keepSetups(): void;
  /** Whether the side goes through an import. */
  protected abstract crosses(edge: Edge): boolean;
  /** The exports that a namespace import takes on this side. */
  protected abstract namesTaken(file: FileFacts, unit: Unit): string[];
  /** Whether an export is kept for an importer that might use any. */
  protected abstract offers(file: FileFacts, unit: Unit): boolean;

  /** A queue, not recursion: import chains can be thousands long. */
  protected settle(): void {
    for (let i = 0; i < this.#work.length; i++) this.#work[i]!();
    this.#work.length = 0;
  }

  /** A statement that is kept may need more values, which have statements of their own. */
  protected settleWithSetups(): void {
    do {
      this.settle();
      this.keepSetups();
    } while (this.#work.length > 0);
  }

  /** The one of these globals that the side's code mentions, if any. */
  protected usedGlobal(names: ReadonlySet<string>): string | undefined {
    for (const [region, file] of names.size > 0 ? this.#regions : []) {
      const found = region.references.find(
        (reference) => file.isGlobal(reference) && names.has(globalName(reference)),
      );
      if (found) return globalName(found);
    }
    return undefined;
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
      if (from && !file.isErased(unit)) {
        const names = kind === "star" ? [] : this.namesTaken(file, unit);
        this.follow({ from: file, specifier: from.specifier, span: from.node, unit }, names);
      }
      this.keepUsed(file, file.outer(unit), `used by ${labelOf(unit)}`, unit);
    });
  }

  protected keepUsed(file: FileFacts, region: Region, reason: string, unit: Unit | undefined): void {
    this.#regions.set(region, file);
    for (const used of file.uses(region)) this.keep(file, used, reason);
    for (const { specifier, node, names } of region.requests)
      this.follow({ from: file, specifier, span: node, unit }, names);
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
