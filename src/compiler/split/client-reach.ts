import { isInstalled, isServerFile, namesServerFile } from "../project/paths.ts";
import { unwrap, type ESTree } from "../syntax/ast.ts";
import { ALL } from "../syntax/requests.ts";
import type { Unit } from "../syntax/units.ts";
import { declarationOf } from "./browser-code.ts";
import { SERVER_ENTRIES, type FileFacts } from "./file-facts.ts";
import { labelOf, Reach, type Edge, type World } from "./reach.ts";
import { ENV_LOADER, keepsInstance } from "./server-code.ts";
import type { ServerReach } from "./server-reach.ts";
import { holdsFunction, type Setup } from "./setup.ts";

/** A class that runs nothing as it is declared. */
function isInertClass({ node }: Unit): boolean {
  const runs = (member: ESTree.ClassElement): boolean =>
    member.type === "StaticBlock" ||
    ("decorators" in member && member.decorators.length > 0) ||
    (member.static && member.type !== "MethodDefinition");
  return node.type === "ClassDeclaration" && node.decorators.length === 0 && !node.body.body.some(runs);
}

/** What the browser gets: all that the roots reach, but for what only the server uses. */
export class ClientReach extends Reach {
  /** The modules that the roots reach. Their server functions are the endpoints. */
  readonly reached: ReadonlySet<FileFacts>;
  /** Imports of server-only code that are left in the client. */
  readonly violations: Edge[] = [];
  readonly #server: ServerReach;
  /** The files, or else the specifiers, that the browser imports. */
  readonly #loaded = new Set<string>();
  #followsImports = true;

  constructor(world: World, server: ServerReach, roots: readonly FileFacts[]) {
    super(world);
    this.#server = server;
    for (const file of roots) this.enter(file, [ALL]);
    this.settleWithSetups();
    this.reached = new Set(this.slices.keys());
    // The other mixed modules are cut too, each by itself: tests and server-side rendering load them.
    this.#followsImports = false;
    for (const file of world.mixed) if (!server.isWhole(file)) this.enter(file, []);
    this.settleWithSetups();
  }

  protected begin(file: FileFacts): void {
    const { module, definitions } = file;
    for (const { specifier, ...span } of module.markup?.sources ?? [])
      this.follow({ from: file, specifier, span, unit: undefined }, []);
    // What only a stripped export uses is left out. Whatever else uses it brings it back.
    const stripped = file.closure(module.units.filter((unit) => this.#isStripped(file, unit)));
    const candidates = module.units.filter((unit) => !stripped.has(unit));
    if (!this.world.mixed.has(file)) {
      for (const unit of candidates) this.keep(file, unit, "the file has no server function");
      return;
    }
    for (const name of module.markup?.names ?? []) {
      for (const unit of module.bindings.get(name) ?? []) this.keep(file, unit, "used by the template");
    }
    const onServer = this.#server.slices.get(file)!;
    const markers = file.closure([...definitions.markerNames].flatMap((name) => module.bindings.get(name)!));
    const helpers = new Set(
      module.units.filter((unit) => !onServer.has(unit) && this.#isServerHelper(file, unit)),
    );
    // What they import comes with whatever names it, and so not at all if only they do.
    const theirImports = new Set(
      [...helpers].flatMap((unit) => file.uses(file.outer(unit))).filter(({ from }) => from),
    );
    for (const unit of candidates) {
      if (unit.exportedAs.length > 0 && file.isStub(unit))
        this.keep(file, unit, "the stub of a server function");
      else if (unit.exportedAs.length > 0 && (markers.has(unit) || unit.typeOnly))
        this.keep(file, unit, "exported");
      else if (
        !onServer.has(unit) &&
        !markers.has(unit) &&
        !this.#awaitsTarget(file, unit) &&
        !this.#exportsServerValue(file, unit) &&
        !helpers.has(unit) &&
        !theirImports.has(unit)
      ) {
        this.keep(file, unit, "the server does not use it");
      }
    }
  }

  /** True for an export that the framework removes for the browser, such as a route's `loader`. */
  #isStripped({ module }: FileFacts, { exportedAs }: Unit): boolean {
    return exportedAs.some((name) => this.world.serverExports(module.path).includes(name));
  }

  /**
   * A function or a class stays only if browser code names or imports it, when it uses a server value. An exported one
   * must be unable to run in a browser, as a middleware that nothing uses yet is.
   */
  #isServerHelper(file: FileFacts, unit: Unit): boolean {
    if (!holdsFunction(unit) && !isInertClass(unit)) return false;
    if (unit.exportedAs.length > 0) return file.needsServer(unit, this.world.graph);
    const onServer = this.#server.slices.get(file)!;
    return [...file.closure([unit])].some(
      (used) => onServer.has(used) && !file.isErased(used) && !file.isStub(used),
    );
  }

  /** A statement that changes a server value with browser code stays only if the browser has that value too. */
  #awaitsTarget(file: FileFacts, unit: Unit): boolean {
    const changed = this.#server.setups.get(file)?.get(unit)?.changed.keys() ?? [];
    return [...changed].some(
      (target) => target.kind !== "import" && this.#server.slices.get(file)!.has(target),
    );
  }

  /** `export { helper }` and `export default helper` are kept only for an importer, as `export const helper` is. */
  #exportsServerValue(file: FileFacts, unit: Unit): boolean {
    if (unit.kind !== "export" && unwrap(unit.node).type !== "Identifier") return false;
    return file.uses(unit).some((used) => this.#server.slices.get(file)!.has(used) && !file.isStub(used));
  }

  protected keepSetups(): void {
    for (const [file, setups] of this.#server.setups) {
      for (const [statement, setup] of this.slices.has(file) ? setups : []) {
        const label = this.slices.get(file)!.has(statement)
          ? undefined
          : this.#wanted(file, statement, setup);
        if (label) this.keep(file, statement, `sets up ${label}`);
      }
    }
  }

  /** The name of the browser's value that a statement sets up, if there is one. */
  #wanted(file: FileFacts, statement: Unit, setup: Setup): string | undefined {
    const { changed, handed, globals } = setup;
    const targets = [...setup.targets, ...(this.#server.adopted.has(statement) ? handed.keys() : [])];
    const slice = this.slices.get(file)!;
    const certain = [...changed.keys()].find((target) => slice.has(target));
    if (certain) return labelOf(certain);
    const isPortable = !file.needsServer(statement, this.world.graph);
    const has = (target: Unit): boolean =>
      slice.has(target) || (isPortable && this.#hasElsewhere(file, target));
    // `seed(db, DEFAULTS)` is about `db`. That the browser has `DEFAULTS` must not bring it the rest.
    const isServers = (unit: Unit): boolean =>
      this.#server.needed.has(unit) && !has(unit) && !file.isErased(unit);
    if (targets.some(isServers)) return undefined;
    const target = targets.find(has);
    if (target) return labelOf(target);
    // Any package may read a global, so one that needs nothing of the server's is set in the browser too.
    if (!isPortable || file.uses(file.outer(statement)).some(isServers)) return undefined;
    return [...globals].find(
      (name) =>
        !name.startsWith("process.") &&
        (!keepsInstance(file, statement, name, this.#server.needed) || this.usedGlobal(new Set([name]))),
    );
  }

  /** Whether the browser has an imported value through another file. */
  #hasElsewhere(file: FileFacts, unit: Unit): boolean {
    if (unit.kind !== "import") return false;
    const [other, declaration] = declarationOf(this.world, file, unit) ?? [];
    if (other) return this.slices.get(other)?.has(declaration!) ?? false;
    const { specifier } = unit.from!;
    return this.#loaded.has(this.world.graph.paths(file.module, specifier)[0] ?? specifier);
  }

  /** Whether an import is not what gives the browser its module: another does too, or it is refused as server-only. */
  loadsApartFrom(file: FileFacts, unit: Unit): boolean {
    const pathOf = ({ module }: FileFacts, { from }: Unit): string | undefined =>
      from && this.world.graph.paths(module, from.specifier)[0];
    const path = pathOf(file, unit);
    if (path === undefined) return false;
    return (
      isServerFile(path) ||
      [...this.slices].some(([other, slice]) =>
        [...slice.keys()].some(
          (kept) => kept !== unit && pathOf(other, kept) === path && !other.isErased(kept),
        ),
      )
    );
  }

  protected crosses(edge: Edge): boolean {
    const { from, specifier, unit } = edge;
    if (!this.#followsImports) return false;
    const paths = this.world.graph.paths(from.module, specifier);
    const isServerOnly =
      (typeof specifier === "string" &&
        (SERVER_ENTRIES.has(specifier) ||
          (unit?.kind === "effect" && ENV_LOADER.test(specifier)) ||
          (specifier.includes("?") && namesServerFile(specifier)))) ||
      paths.some((path) => isServerFile(path) && (!isInstalled(path) || this.world.files.has(path)));
    this.#loaded.add(paths[0] ?? String(specifier));
    // TypeScript drops an import that nothing mentions.
    const isDropped =
      unit?.kind === "import" &&
      from.mentions(unit).length === 0 &&
      from.module.language.startsWith("ts") &&
      !from.module.markup;
    if (isServerOnly && !isDropped) this.violations.push(edge);
    return !isServerOnly;
  }

  protected namesTaken(file: FileFacts, unit: Unit): string[] {
    return file.namesTaken(unit, ({ node }) => !file.inServerFunction(node));
  }

  /** An importer that might use anything does not get what is plainly the server's. */
  protected offers(file: FileFacts, unit: Unit): boolean {
    if (this.#isStripped(file, unit)) return false;
    const onServer = this.world.mixed.has(file) ? this.#server.slices.get(file) : undefined;
    const values =
      unit.kind === "export" || unwrap(unit.node).type === "Identifier" ? file.uses(unit) : [unit];
    const isBody = (value: Unit): boolean =>
      file.definitions.list.some(({ body }) =>
        file.mentions(value).some(({ node }) => node === unwrap(body)),
      );
    return !values.some(
      (value) =>
        onServer?.has(value) &&
        (isBody(value) ||
          this.#server.adopted.has(value) ||
          file.isAssigned(value) ||
          file.needsServer(value, this.world.graph)),
    );
  }
}
