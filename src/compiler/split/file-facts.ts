import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { contains, holderOf, memberRead, unwrap, type Node } from "../syntax/ast.ts";
import { valueOf } from "../syntax/flow.ts";
import type { Module } from "../syntax/module.ts";
import { ALL, type Request } from "../syntax/requests.ts";
import type { Reference } from "../syntax/scopes.ts";
import type { Region, Unit } from "../syntax/units.ts";
import type { Definition, Definitions, SetupCall } from "../graph/definitions.ts";

/** Entry points that the browser may never be given. */
export const SERVER_ENTRIES = new Set(["pu-239/server", "pu-239/node", "pu-239/api", "pu-239/testing"]);

/** The top-level names that the classic JSX transforms call, though no code mentions them. */
function jsxFactoriesOf({ code, comments, bindings }: Module): string[] {
  const notes = code.includes("@jsx") ? comments.map(({ start, end }) => code.slice(start, end)).join() : "";
  const named = Array.from(notes.matchAll(/@jsx(?:Frag)?\s+([\w$]+)/g), (match) => match[1]!);
  const isImported = (name: string): boolean => bindings.get(name)?.[0]!.kind === "import";
  return ["React", ...["h", "Fragment", "createElement"].filter(isImported), ...named];
}

export function isJsx({ type }: Node): boolean {
  return type === "JSXElement" || type === "JSXFragment";
}

/** A module with its server functions, and the questions that both sides ask of it. */
export class FileFacts {
  readonly module: Module;
  readonly definitions: Definitions;
  /** The calls of `server` and of `server.setup`, whose arguments are the file's server code. */
  readonly serverCalls: readonly (Definition | SetupCall)[];
  /** True if the file has such a call of its own, and does not only re-export server functions. */
  readonly hasServerCode: boolean;
  readonly jsxFactories: readonly string[];
  /** The declarations and imports that some decorated class takes by its constructor. */
  readonly injected: ReadonlySet<Unit>;
  /** Every mention of the names that each unit declares. */
  readonly #mentions = new Map<Unit, Reference[]>();
  readonly #uses = new Map<Region, Unit[]>();

  constructor(module: Module, definitions: Definitions) {
    this.module = module;
    this.definitions = definitions;
    this.serverCalls = [...definitions.list, ...definitions.setups];
    this.hasServerCode = this.serverCalls.length > 0;
    this.jsxFactories = jsxFactoriesOf(module);
    this.injected = new Set(module.units.flatMap((unit) => this.injectedInto(unit)));
    for (const { references } of module.units)
      for (const reference of references)
        for (const unit of reference.scope ? [] : (module.bindings.get(reference.name) ?? []))
          getOrCreate(this.#mentions, unit, () => []).push(reference);
  }

  /** What a unit mentions outside its server functions. */
  outer(unit: Unit): Region {
    return this.definitions.outer.get(unit) ?? unit;
  }

  mentions(unit: Unit): readonly Reference[] {
    return this.#mentions.get(unit) ?? [];
  }

  unitsNamed(names: Iterable<string>): Unit[] {
    return [...names].flatMap((name) => this.module.bindings.get(name) ?? []);
  }

  /** The top-level units that a name means. A type keeps only types, since it is erased. */
  declaring({ name, scope, use }: Reference): Unit[] {
    if (scope) return [];
    const { bindings, markup } = this.module;
    const isStore = markup?.hasStores && name.startsWith("$") && !bindings.has(name);
    const units = bindings.get(isStore ? name.slice(1) : name) ?? [];
    return use === "type" ? units.filter((unit) => this.isErased(unit)) : units;
  }

  isGlobal(reference: Reference): boolean {
    if (reference.scope || reference.use === "type") return false;
    return this.declaring(reference).every((unit) => unit.typeOnly);
  }

  uses(region: Region): Unit[] {
    return getOrCreate(this.#uses, region, () => {
      const named = region.references.flatMap((reference) => this.declaring(reference));
      const factories = region.landmarks.some(isJsx) ? this.unitsNamed(this.jsxFactories) : [];
      return [...new Set([...named, ...factories])];
    });
  }

  /** The given units and all that they use, outside server functions. */
  closure(units: Iterable<Unit>): Set<Unit> {
    const found = new Set(units);
    for (const unit of found) for (const used of this.uses(this.outer(unit))) found.add(used);
    return found;
  }

  /** A type, or an import that only types use. */
  isErased(unit: Unit): boolean {
    if (unit.typeOnly || unit.kind !== "import") return unit.typeOnly;
    const mentions = this.mentions(unit);
    const name = unit.names[0]!;
    if (this.module.markup?.names.has(name) || this.jsxFactories.includes(name)) return false;
    return mentions.length > 0 && mentions.every(({ use }) => use === "type");
  }

  /** The exports that an import takes. A namespace takes only the members that are read from it, if that is all that is done with it. */
  namesTaken(unit: Unit, side: Request["side"]): string[] {
    const name = unit.kind === "star" ? undefined : unit.from?.name;
    if (name !== ALL || unit.kind !== "import" || this.module.markup?.names.has(unit.names[0]!))
      return name === undefined ? [] : [name];
    return this.mentions(unit)
      .filter(({ use, node }) => use !== "type" && (side === "server" || !this.inServerCode(node)))
      .map(({ node }) => memberRead(node) ?? ALL);
  }

  /** True inside a call of `server` or of `server.setup`. */
  inServerCode(node: Node): boolean {
    return this.serverCalls.some(({ call }) => contains(call, node));
  }

  /** True in a script that runs for each instance of a component, such as Vue's `<script setup>`. */
  inInstance(node: Node): boolean {
    return this.module.markup?.blocks.some((block) => block.instance && contains(block, node)) ?? false;
  }

  /** `const addNote = server(…)`. */
  isStub(unit: Unit): boolean {
    const value = unwrap(valueOf(unit));
    return value.type === "CallExpression" && this.definitions.list.some(({ call }) => call === value);
  }

  isReassigned(unit: Unit): boolean {
    return this.mentions(unit).some(({ use }) => use === "write");
  }

  /** True if the file's own code or template names a declaration, other than to export it. */
  isMentioned(unit: Unit): boolean {
    return (
      this.mentions(unit).some(({ node }) => holderOf(node).type !== "ExportSpecifier") ||
      unit.names.some((name) => this.module.markup?.names.has(name))
    );
  }

  /** What the types of a decorated class's constructor name. With `emitDecoratorMetadata`, those are values. */
  injectedInto({ node, references }: Unit): Unit[] {
    if (node.type !== "ClassDeclaration" || node.decorators.length === 0) return [];
    const made = node.body.body.find((member) => "kind" in member && member.kind === "constructor");
    return references
      .filter((reference) => reference.use === "type" && made && contains(made, reference.node))
      .flatMap(({ name }) => this.module.bindings.get(name) ?? [])
      .filter(({ typeOnly }) => !typeOnly);
  }
}
