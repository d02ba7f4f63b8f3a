import { isInstalled, isServerFile, namesServerFile } from "../project/paths.ts";
import { unwrap } from "../syntax/ast.ts";
import { ALL } from "../syntax/requests.ts";
import type { Unit } from "../syntax/units.ts";
import { SERVER_ENTRIES, type FileFacts } from "./file-facts.ts";
import { whyInBrowserToo } from "./placement.ts";
import { ENV_LOADER } from "./platform.ts";
import { Reach, type Edge } from "./reach.ts";
import type { ServerReach } from "./server-reach.ts";
import type { Statement } from "./statements.ts";
import type { Use } from "./trace.ts";
import { addValues, boundTo, exportedBy, type World } from "./values.ts";

/** Why the browser gets a unit that neither browser code nor the rule plainly gives it, in the order of adding them. */
const GROUNDS = {
  offered: "an importer may use any export",
  statement: "the server does not use it",
  unused: "nothing uses it, but it runs code",
  spare: "the server does not use it",
} as const;

export interface Guess extends Statement {
  ground: keyof typeof GROUNDS | "copied";
  /** The uses of the server's values that the browser did not have before. */
  brought: Use[];
}

/** True if the unit's own file imports what may need Node for it. */
function importsNode({ needsNode, via, link }: Use): boolean {
  return !!needsNode && !via && !!(link.owner ?? link.specifier);
}

/** What the browser gets: all that the roots reach, but for what only the server uses. */
export class ClientReach extends Reach {
  /** The modules that the roots reach. Their server functions are the endpoints. */
  readonly reached: ReadonlySet<FileFacts>;
  /** Imports of server-only code that are left in the client, one for each place. */
  readonly violations = new Map<Edge["span"], Edge>();
  /** What the browser got for some other reason than that browser code uses it. The warnings come from these. */
  readonly guesses: Guess[] = [];
  protected readonly side = "client";
  readonly #server: ServerReach;
  readonly #waiting = new Map<Unit, [FileFacts, keyof typeof GROUNDS]>();
  #followsImports = true;

  constructor(world: World, server: ServerReach, roots: readonly FileFacts[]) {
    super(world, roots);
    this.#server = server;
    for (const file of roots)
      if (!world.mixed.has(file)) addValues(world, this.values, exportedBy(world, file, ALL));
    this.settleOwnCode();
    this.#finish();
    this.reached = new Set(this.slices.keys());
    // The other mixed modules are cut too, each by itself: tests and server-side rendering load them.
    this.#followsImports = false;
    for (const file of world.mixed) if (!server.isWhole(file)) this.enter(file, []);
    if (this.slices.size > this.reached.size) this.#finish();
  }

  /** Plain browser code comes first, so that we can tell what each later unit brings to the browser by itself. */
  #finish(): void {
    this.settle();
    do {
      this.#admit("offered");
      this.#server.placeStatements(this);
      for (const ground of ["statement", "unused", "spare"] as const) this.#admit(ground);
      this.#copyStatements();
    } while (this.settle() || this.#waiting.size > 0);
  }

  #admit(wanted: keyof typeof GROUNDS): void {
    const guesses: Guess[] = [];
    for (const [unit, [file, ground]] of this.#waiting) {
      if (ground !== wanted || !this.#waiting.delete(unit) || this.keeps(unit)) continue;
      if (ground !== "offered" && this.#server.keeps(unit)) continue;
      const guess = this.#guess(file, unit, ground);
      if (ground !== "spare" || !this.#isLeftOut(guess)) guesses.push(guess);
    }
    for (const guess of guesses) this.keep(guess.file, guess.unit, GROUNDS[wanted]);
    this.guesses.push(...guesses);
    this.settle();
  }

  #copyStatements(): void {
    for (const statement of this.#server.statements.values()) {
      const { file, unit } = statement;
      if (!this.slices.has(file) || this.keeps(unit) || !this.#server.keeps(unit)) continue;
      const reason = !statement.browser && whyInBrowserToo(statement, this.#server, this);
      if (!reason) continue;
      this.guesses.push(this.#guess(file, unit, "copied"));
      this.keep(file, unit, reason);
    }
  }

  #guess(file: FileFacts, unit: Unit, ground: Guess["ground"]): Guess {
    const statement = this.#server.trace(file, unit);
    const isBrought = ({ link }: Use): boolean =>
      !!(link.binding ?? link.specifier) && this.#server.values.has(link.value) && !this.has(link);
    return { ...statement, ground, brought: statement.uses.filter(isBrought) };
  }

  /** A declaration that runs no code, and that nothing names, is left out if it could show anything of the server's. */
  #isLeftOut({ file, unit, uses, browser, brought }: Guess): boolean {
    if (unit.from || unit.typeOnly) return false;
    if (unit.exportedAs.length > 0)
      return uses.some(importsNode) || (brought.length > 0 && !browser && !file.module.markup);
    const isConstant = unit.kind === "variable" && uses.length === 0 && !file.module.markup;
    const isServers = ({ link }: Use): boolean => !!link.binding && this.#server.values.has(link.value);
    return isConstant || uses.some((use) => use.needsNode || isServers(use));
  }

  protected begin(file: FileFacts): void {
    const { module, definitions } = file;
    const isMixed = this.world.mixed.has(file);
    for (const { specifier, names, ...span } of module.markup?.sources ?? [])
      this.follow({ from: file, specifier, span, unit: undefined }, names);
    for (const unit of file.unitsNamed(module.markup?.names ?? [])) {
      addValues(this.world, this.values, boundTo(this.world, file, unit));
      if (isMixed) this.keep(file, unit, "used by the template");
    }
    // What only a stripped export uses is left out. Whatever else uses it brings it back.
    const stripped = file.closure(module.units.filter((unit) => this.#isStripped(file, unit)));
    const markers = file.closure(file.unitsNamed(definitions.markerNames));
    for (const unit of module.units) {
      const statement = this.#server.statements.get(unit);
      const isExported = unit.exportedAs.length > 0;
      const ground = !statement ? "spare" : unit.kind === "effect" ? "statement" : "unused";
      if (stripped.has(unit)) continue;
      if (!isMixed) this.keep(file, unit, "the file has no server function");
      else if (isExported && file.isStub(unit)) this.keep(file, unit, "the stub of a server function");
      else if (isExported && (markers.has(unit) || unit.typeOnly)) this.keep(file, unit, "exported");
      else if (markers.has(unit) || this.#server.keeps(unit)) continue;
      else if (file.isStub(unit) || statement?.browser) this.keep(file, unit, "it needs the browser");
      // An import that has mentions comes with them, or not at all.
      else if (unit.kind !== "import" || file.isErased(unit) || file.mentions(unit).length === 0)
        this.#waiting.set(unit, [file, ground]);
    }
  }

  /** True for an export that the framework removes for the browser, such as a route's `loader`. */
  #isStripped({ module }: FileFacts, { exportedAs }: Unit): boolean {
    return exportedAs.some((name) => this.world.serverExports(module.path).includes(name));
  }

  /** A file that the server loads too may hold values that only the server uses. */
  protected override isOwnCode(file: FileFacts): boolean {
    return super.isOwnCode(file) || !this.#server.slices.has(file);
  }

  protected crosses(edge: Edge): boolean {
    const { from, specifier, unit } = edge;
    if (!this.#followsImports || (unit?.from && from.isErased(unit))) return false;
    const paths = this.world.graph.paths(from.module, specifier);
    if (paths.length === 1 && this.world.serverExports(paths[0]!).includes(ALL)) return false;
    const isServerOnly =
      (typeof specifier === "string" &&
        (SERVER_ENTRIES.has(specifier) ||
          (unit?.kind === "effect" && ENV_LOADER.test(specifier)) ||
          (specifier.includes("?") && namesServerFile(specifier)))) ||
      paths.some((path) => isServerFile(path) && (!isInstalled(path) || this.world.files.has(path)));
    // TypeScript drops an import that nothing mentions.
    const isTypeScript = from.module.language.startsWith("ts") && !from.module.markup;
    const isDropped = isTypeScript && unit?.kind === "import" && from.mentions(unit).length === 0;
    if (isServerOnly && !isDropped && !this.violations.has(edge.span)) this.violations.set(edge.span, edge);
    return !isServerOnly;
  }

  /** An importer that might use anything does not get what is plainly the server's. The rest waits for `#admit`. */
  protected offers(file: FileFacts, unit: Unit): boolean {
    if (this.#isStripped(file, unit)) return false;
    if (!this.world.mixed.has(file) || unit.typeOnly || file.isStub(unit)) return true;
    const bodies = file.definitions.list.map(({ body }) => unwrap(body));
    const isServers = (value: Unit): boolean =>
      this.#server.keeps(value) &&
      (file.mentions(value).some(({ node }) => bodies.includes(node)) ||
        this.#server.slices.get(file)!.get(value)!.startsWith("may set up") ||
        file.isReassigned(value) ||
        this.#server.trace(file, value).uses.some(importsNode));
    const isName = unit.kind === "export" || unwrap(unit.node).type === "Identifier";
    if ((isName ? file.uses(unit) : [unit]).some(isServers)) return false;
    if (unit.from || this.#server.trace(file, unit).browser) return true;
    this.#waiting.set(unit, [file, "offered"]);
    return false;
  }
}
