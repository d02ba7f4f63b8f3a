/** Follows a name through imports, re-exports and aliases to where it comes from. */
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { isConst, keyName, unwrap, type Node } from "../syntax/ast.ts";
import type { Module } from "../syntax/module.ts";
import { ALL } from "../syntax/requests.ts";
import type { Unit } from "../syntax/units.ts";
import type { Graph } from "./graph.ts";

export type Origin =
  | { kind: "marker" }
  /** `import * as ns`: of this package if there is no module. */
  | { kind: "namespace"; module: Module | undefined }
  | { kind: "unit"; module: Module; unit: Unit };

const valueUnit = (units: Unit[] | undefined): Unit | undefined => units?.find((unit) => !unit.typeOnly);

/** Its answers hold for one state of the graph. */
export class Origins {
  readonly #graph: Pick<Graph, "target">;
  readonly #known = new Map<Unit, Map<string, Origin | undefined>>();

  constructor(graph: Pick<Graph, "target">) {
    this.#graph = graph;
  }

  ofBinding(module: Module, name: string): Origin | undefined {
    const unit = valueUnit(module.bindings.get(name));
    return unit && this.#ofUnit(module, unit, name);
  }

  /** For a top-level name, or a chain of members on one. */
  ofExpression(module: Module, expression: Node): Origin | undefined {
    const node = unwrap(expression);
    if (node.type === "Identifier") return this.ofBinding(module, node.name);
    if (node.type !== "MemberExpression") return undefined;
    return this.ofMember(this.ofExpression(module, node.object), keyName(node.property, node.computed));
  }

  ofMember(object: Origin | undefined, name: string | undefined): Origin | undefined {
    if (object?.kind !== "namespace" || name === undefined) return undefined;
    if (object.module) return this.ofExport(object.module, name);
    return name === "server" ? { kind: "marker" } : undefined;
  }

  ofExport(module: Module, name: string): Origin | undefined {
    const unit = valueUnit(module.exports.get(name));
    if (unit) return this.#ofUnit(module, unit, name);
    for (const star of name === "default" ? [] : module.units) {
      const origin = star.kind === "star" && !star.typeOnly ? this.#ofUnit(module, star, name) : undefined;
      if (origin) return origin;
    }
    return undefined;
  }

  #ofUnit(module: Module, unit: Unit, name: string): Origin | undefined {
    const known = getOrCreate(this.#known, unit, () => new Map());
    // Set first, so that a cycle of re-exports ends.
    if (!known.has(name)) known.set(name, undefined).set(name, this.#follow(module, unit, name));
    return known.get(name);
  }

  #follow(module: Module, unit: Unit, name: string): Origin | undefined {
    const { from, node } = unit;
    if (from) {
      const target = this.#graph.target(module, from.specifier);
      const namespace: Origin | undefined =
        target || from.specifier === "pu-239" ? { kind: "namespace", module: target } : undefined;
      return unit.kind === "star"
        ? this.ofMember(namespace, name)
        : from.name === ALL
          ? namespace
          : this.ofMember(namespace, from.name);
    }
    if (node.type === "ExportSpecifier") return this.ofExpression(module, node.local);
    const aliased = this.#aliased(module, node, name);
    return aliased && aliased.kind !== "unit" ? aliased : { kind: "unit", module, unit };
  }

  /** `const rpc = server`, `const { server } = pu` and `export default server`. */
  #aliased(module: Module, node: Node, name: string): Origin | undefined {
    if (node.type !== "VariableDeclarator") return this.ofExpression(module, node);
    if (!node.init || !isConst(node)) return undefined;
    const origin = this.ofExpression(module, node.init);
    if (node.id.type !== "ObjectPattern") return origin;
    const property = node.id.properties.find((p) => p.type === "Property" && keyName(p.value) === name);
    return property?.type === "Property"
      ? this.ofMember(origin, keyName(property.key, property.computed))
      : undefined;
  }
}
