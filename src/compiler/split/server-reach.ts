import { isServerFile } from "../paths.ts";
import { ALL } from "../syntax/requests.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { labelOf, Reach, type Edge, type World } from "./reach.ts";
import { isStatement, setupOf, type Setup } from "./setup.ts";

/** What runs on the server: every server function, all that it reaches, and the statements that set those values up. */
export class ServerReach extends Reach {
  /** The top-level statements of mixed modules that may change a value. */
  readonly setups = new Map<FileFacts, Map<Unit, Setup>>();
  /** Whether any server code can call `context()`. */
  usesContext = false;
  readonly #whole: ReadonlySet<FileFacts>;

  /** `entries` are server code from top to bottom. */
  constructor(world: World, entries: readonly FileFacts[]) {
    super(world);
    this.#whole = new Set(entries);
    for (const file of entries) this.enter(file, [ALL]);
    for (const file of world.mixed) this.enter(file, []);
    this.settle();
  }

  /** Whether all of a module runs on the server. */
  isWhole(file: FileFacts): boolean {
    return !this.world.mixed.has(file) || this.#whole.has(file) || isServerFile(file.module.path);
  }

  protected begin(file: FileFacts): void {
    for (const definition of file.definitions.list) {
      this.keepUsed(
        file,
        definition,
        `used by server function ${JSON.stringify(definition.name)}`,
        undefined,
      );
    }
    const { units } = file.module;
    if (this.isWhole(file)) {
      for (const unit of units) this.keep(file, unit, "the whole file is server code");
      return;
    }
    const setups = units
      .filter((unit) => isStatement(file, unit))
      .map((unit) => [unit, setupOf(file, unit)] as const);
    this.setups.set(file, new Map(setups.filter(([, { targets }]) => targets.size > 0)));
  }

  protected kept(file: FileFacts, unit: Unit): void {
    for (const [statement, { targets, browser }] of this.setups.get(file) ?? []) {
      if (targets.has(unit) && !browser) this.keep(file, statement, `sets up ${labelOf(unit)}`);
    }
  }

  protected crosses({ specifier }: Edge): boolean {
    this.usesContext ||= specifier === "pu-239/server";
    return true;
  }

  protected namesTaken(file: FileFacts, unit: Unit): string[] {
    return file.namesTaken(unit);
  }

  protected offers(): boolean {
    return true;
  }
}
