import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { isServerFile } from "../project/paths.ts";
import { runsCode } from "../syntax/flow.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";
import { whyOnServer } from "./placement.ts";
import { Reach, type Edge } from "./reach.ts";
import { statementOf, type Statement } from "./statements.ts";
import { filesAt, type World } from "./values.ts";

/** What runs on the server: every server function and set-up, all that they reach, and the statements that go with it. */
export class ServerReach extends Reach {
  /** The top-level code of the files that are cut. */
  readonly statements = new Map<Unit, Statement>();
  /** Whether any server code can call `context()`. */
  usesContext = false;
  protected readonly side = "server";
  #hasSetup = false;
  readonly #traces = new Map<Unit, Statement>();
  readonly #imports = new Map<FileFacts, string[]>();

  /** `entries` are server code from top to bottom, as the config's `handler` is. */
  constructor(world: World, entries: readonly FileFacts[]) {
    super(world, entries);
    for (const file of world.mixed) this.enter(file, []);
    this.settleOwnCode();
    for (const file of world.mixed)
      for (const unit of this.isWhole(file) ? [] : file.module.units)
        if (!file.isStub(unit) && runsCode(unit)) this.statements.set(unit, this.trace(file, unit));
    this.placeStatements();
  }

  /** What any top-level unit reaches, be it a statement or not. */
  trace(file: FileFacts, unit: Unit): Statement {
    return getOrCreate(this.#traces, unit, () => statementOf(this.world, file, unit, this.needed));
  }

  /** A statement that comes to the server brings more values, which may have statements of their own. */
  placeStatements(client?: Reach): void {
    do {
      for (const [unit, statement] of this.statements) {
        const reason = !this.keeps(unit) && whyOnServer(statement, this, client);
        if (reason) this.keep(statement.file, unit, reason);
      }
    } while (this.settle());
  }

  /** True if all of a module is server code. A server component's script is not: it runs for each render. */
  isWhole(file: FileFacts): boolean {
    const { path, markup } = file.module;
    return !this.world.mixed.has(file) || this.entries.has(file) || (isServerFile(path) && !markup);
  }

  /** Those that call `server.setup`, among the given files and all that their server code imports. */
  setupFiles(from: Iterable<FileFacts>): FileFacts[] {
    const found = new Set(this.#hasSetup ? from : []);
    for (const file of found)
      for (const imported of filesAt(this.world, this.#imports.get(file) ?? [])) found.add(imported);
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

  protected crosses({ from, specifier, unit }: Edge): boolean {
    if (unit?.from && from.isErased(unit) && !from.injected.has(unit)) return false;
    this.usesContext ||= specifier === "pu-239/server";
    getOrCreate(this.#imports, from, () => []).push(...this.world.graph.paths(from.module, specifier));
    return true;
  }

  protected override keep(file: FileFacts, unit: Unit, reason: string): void {
    if (this.keeps(unit)) return;
    super.keep(file, unit, reason);
    for (const injected of file.injectedInto(unit)) this.keep(file, injected, "a decorated class takes it");
  }

  protected offers(): boolean {
    return true;
  }
}
