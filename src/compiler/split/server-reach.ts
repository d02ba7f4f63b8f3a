import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { isServerFile } from "../project/paths.ts";
import { ALL } from "../syntax/requests.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { whyOnServer } from "./placement.ts";
import { Reach, type Edge } from "./reach.ts";
import { statementsOf, type Statement } from "./statements.ts";
import type { World } from "./values.ts";

/** What runs on the server: every server function and set-up, all that they reach, and the statements that go with it. */
export class ServerReach extends Reach {
  /** The top-level code of the files that are cut. */
  readonly statements = new Map<Unit, Statement>();
  /** Whether any server code can call `context()`. */
  usesContext = false;
  /** The files that are server code from top to bottom, such as the config's `handler`. */
  readonly entries: ReadonlySet<FileFacts>;
  protected override readonly side = "server";
  #hasSetup = false;
  readonly #imports = new Map<FileFacts, Edge[]>();

  constructor(world: World, entries: readonly FileFacts[]) {
    super(world);
    this.entries = new Set(entries);
    for (const file of entries) this.enter(file, [ALL]);
    for (const file of world.mixed) this.enter(file, []);
    this.settleOwnCode();
    for (const file of world.mixed)
      for (const statement of this.isWhole(file) ? [] : statementsOf(world, file, this.needed))
        this.statements.set(statement.unit, statement);
    this.placeStatements();
  }

  /** A statement that comes to the server brings more values, which may have statements of their own. */
  placeStatements(client?: Reach): void {
    do {
      for (const [unit, statement] of this.statements) {
        const reason = !this.keeps(statement.file, unit) && whyOnServer(statement, this, client);
        if (reason) this.keep(statement.file, unit, reason);
      }
    } while (this.settle());
  }

  /** True if all of a module is server code. A server component's script is not: it runs for each render. */
  isWhole(file: FileFacts): boolean {
    return (
      !this.world.mixed.has(file) ||
      this.entries.has(file) ||
      (isServerFile(file.module.path) && !file.module.markup)
    );
  }

  /** Those that call `server.setup`, among the given files and all that their server code imports. */
  setupFiles(from: Iterable<FileFacts>): FileFacts[] {
    const found = new Set(this.#hasSetup ? from : []);
    for (const file of found)
      for (const { specifier } of this.#imports.get(file) ?? [])
        for (const path of this.world.graph.paths(file.module, specifier))
          if (this.world.files.has(path)) found.add(this.world.files.get(path)!);
    return [...found].filter(({ definitions }) => definitions.setups.length > 0);
  }

  protected begin(file: FileFacts): void {
    const { list, setups } = file.definitions;
    for (const definition of list)
      this.keepUsed(file, definition, `used by server function ${JSON.stringify(definition.name)}`);
    for (const setup of setups) {
      this.#hasSetup = true;
      this.keep(file, setup.unit, "server.setup runs only on the server");
      this.keepUsed(file, setup, "used by server.setup");
    }
    if (this.isWhole(file))
      for (const unit of file.module.units) this.keep(file, unit, "the whole file is server code");
  }

  protected isOwnCode(file: FileFacts): boolean {
    return this.world.mixed.has(file) || this.entries.has(file);
  }

  protected crosses(edge: Edge): boolean {
    const { from, specifier, unit } = edge;
    if (unit?.from && from.isErased(unit) && !from.injected.has(unit)) return false;
    this.usesContext ||= specifier === "pu-239/server";
    getOrCreate(this.#imports, from, () => []).push(edge);
    return true;
  }

  protected override keep(file: FileFacts, unit: Unit, reason: string): void {
    if (this.keeps(file, unit)) return;
    super.keep(file, unit, reason);
    for (const injected of file.injectedInto(unit)) this.keep(file, injected, "a decorated class takes it");
  }

  protected namesTaken(file: FileFacts, unit: Unit): string[] {
    return file.namesTaken(unit);
  }

  protected offers(): boolean {
    return true;
  }
}
