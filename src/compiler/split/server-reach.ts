import { isServerFile } from "../project/paths.ts";
import { ALL } from "../syntax/requests.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { labelOf, Reach, type Edge, type World } from "./reach.ts";
import { loadsServerCode } from "./server-code.ts";
import { isMentioned, setupOf, type Setup } from "./setup.ts";

/** What runs on the server: every server function, all that it reaches, and the statements that set those values up. */
export class ServerReach extends Reach {
  /** The top-level statements of mixed modules that may change a value. */
  readonly setups = new Map<FileFacts, Map<Unit, Setup>>();
  /** What server functions themselves reach, without the statements that set it up. */
  readonly needed: ReadonlySet<Unit>;
  /** The statements that are here only because they hand a value of the server's to a call. */
  readonly adopted = new Set<Unit>();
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
    this.needed = new Set([...this.slices.values()].flatMap((slice) => [...slice.keys()]));
    for (const file of world.mixed) {
      const setups = new Map<Unit, Setup>();
      for (const unit of this.isWhole(file) ? [] : file.module.units) {
        const setup = setupOf(world, file, unit, this.needed);
        if (setup) setups.set(unit, setup);
      }
      if (setups.size > 0) this.setups.set(file, setups);
    }
    do this.settleWithSetups();
    while (this.#adopt());
  }

  /** It comes last, so that it takes only what has no other reason to be here. False if it finds nothing. */
  #adopt(): boolean {
    const before = this.adopted.size;
    for (const [file, setups] of this.setups) {
      const slice = this.slices.get(file)!;
      for (const [statement, { handed, browser }] of setups) {
        const target = [...handed.keys()].find((unit) => slice.has(unit));
        if (!target || browser || slice.has(statement) || isMentioned(file, statement)) continue;
        this.adopted.add(statement);
        this.keep(file, statement, `may set up ${labelOf(target)}`);
      }
    }
    return this.adopted.size > before;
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
    if (this.isWhole(file))
      for (const unit of file.module.units) this.keep(file, unit, "the whole file is server code");
    for (const unit of file.definitions.list.length > 0 ? file.module.units : [])
      if (loadsServerCode(this.world, file, unit)) this.keep(file, unit, "it can run only on a server");
  }

  protected keepSetups(): void {
    for (const [file, setups] of this.setups) {
      const slice = this.slices.get(file)!;
      for (const [statement, { targets, globals, needsNode, browser }] of setups) {
        if (browser || slice.has(statement)) continue;
        const target = [...targets].find((unit) => slice.has(unit));
        const label = target ? labelOf(target) : this.usedGlobal(globals);
        if (label) this.keep(file, statement, `sets up ${label}`);
        else if (needsNode) this.keep(file, statement, "it can run only on a server");
      }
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
