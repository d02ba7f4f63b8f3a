/** Works out what each identifier in a module refers to. */
import { forEachChild, isWrapper, namesOf, type ESTree, type Node } from "./ast.ts";

export interface Scope {
  node: Node;
  parent: Scope | undefined;
  names: Set<string>;
  /** Whether `var` declarations land here. */
  holdsVars: boolean;
}

export interface Reference {
  /** Also `this` (for `super` and `new.target` too) and `arguments`. */
  name: string;
  node: Node;
  use: "read" | "write" | "type";
  /** The inner scope that declares it. Undefined for a top-level name or a global. */
  scope: Scope | undefined;
}

export interface Scan {
  references: Reference[];
  /** Nodes that the splitter looks at: dynamic imports, JSX and `import.meta`. */
  landmarks: Node[];
  /** Names of `var` declarations that belong to the module, with the declarator of each. */
  vars: [string, Node][];
}

const TYPE_KEYS = new Set([
  "typeAnnotation",
  "typeArguments",
  "typeParameters",
  "returnType",
  "superTypeArguments",
  "implements",
]);
const TYPE_NODES = new Set([
  "TSInterfaceDeclaration",
  "TSTypeAliasDeclaration",
  "TSDeclareFunction",
  "TSIndexSignature",
  "TSEmptyBodyFunctionExpression",
]);
const BLOCKS = new Set([
  "BlockStatement",
  "ForStatement",
  "ForInStatement",
  "ForOfStatement",
  "SwitchStatement",
]);

export function isTypeOnly(node: Node): boolean {
  return TYPE_NODES.has(node.type) || ("declare" in node && node.declare === true);
}

/** Whether a child is a name that refers to nothing: a key, a label or an attribute. */
function isBareName(node: Node, key: string): boolean {
  if (key === "key" || key === "property") return !("computed" in node && node.computed);
  return (
    key === "label" ||
    key === "meta" ||
    key === "exported" ||
    (key === "name" && node.type === "JSXAttribute")
  );
}

class Scanner {
  readonly scan: Scan = { references: [], landmarks: [], vars: [] };
  #scope: Scope | undefined;

  visit(node: Node): void {
    if (isTypeOnly(node)) return this.#types(node);
    switch (node.type) {
      case "Identifier":
        return this.#refer(node.name, node, "read");
      case "JSXIdentifier":
        if (node.parent!.type === "JSXMemberExpression" || !/^[a-z]|-/.test(node.name))
          this.#refer(node.name, node, "read");
        return;
      case "ThisExpression":
      case "Super":
        return this.#refer("this", node, "read");
      case "MetaProperty":
        return node.meta.name === "new"
          ? this.#refer("this", node, "read")
          : void this.scan.landmarks.push(node);
      case "ImportExpression":
      case "JSXElement":
      case "JSXFragment":
        this.scan.landmarks.push(node);
        return this.#children(node);
      case "ImportDeclaration":
      case "ExportAllDeclaration":
      case "JSXNamespacedName":
      case "JSXClosingElement":
        return;
      case "ExportNamedDeclaration":
        return node.source ? undefined : this.#children(node);
      case "TSQualifiedName":
        return this.#children(node, (child, key) => key === "left" && this.visit(child));
      case "VariableDeclarator":
        this.#declare(
          namesOf(node.id),
          (node.parent as ESTree.VariableDeclaration).kind === "var" ? node : undefined,
        );
        return this.#children(node, (child, key) =>
          key === "id" ? this.#pattern(child, false) : this.visit(child),
        );
      case "AssignmentExpression":
      case "UpdateExpression":
        return this.#children(node, (child, key) =>
          key === "right" ? this.visit(child) : this.#pattern(child, true),
        );
      case "FunctionDeclaration":
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return this.#function(node);
      case "ClassDeclaration":
      case "ClassExpression":
      case "TSEnumDeclaration":
      case "TSModuleDeclaration":
      case "TSImportEqualsDeclaration":
        return this.#named(node);
      case "TSEnumMember":
        this.#declare(namesOf(node.id));
        return this.#children(node, (child, key) => key !== "id" && this.visit(child));
      case "CatchClause":
        return this.#within(node, node.param ? namesOf(node.param) : [], false, () =>
          this.#children(node, (child, key) =>
            key === "param" ? this.#pattern(child, false) : this.visit(child),
          ),
        );
      case "PropertyDefinition":
      case "AccessorProperty":
      case "StaticBlock":
        return this.#within(node, ["this"], true, () => this.#children(node));
      default:
        if (!BLOCKS.has(node.type)) return this.#children(node);
        return this.#within(node, [], false, () =>
          this.#children(node, (child, key) =>
            key === "left" && child.type !== "VariableDeclaration"
              ? this.#pattern(child, true)
              : this.visit(child),
          ),
        );
    }
  }

  #refer(name: string, node: Node, use: Reference["use"]): void {
    this.scan.references.push({ name, node, use, scope: use === "type" ? undefined : this.#scope });
  }

  #children(node: Node, visit: (child: Node, key: string) => unknown = (child) => this.visit(child)): void {
    forEachChild(node, (child, key) => {
      child.parent = node as never;
      if (TYPE_KEYS.has(key)) this.#types(child);
      else if (!isBareName(node, key)) visit(child, key);
    });
  }

  /** In a type, shadowing is ignored: a stray reference there can only keep a type, never a value. */
  #types(node: Node): void {
    if (node.type === "Identifier") this.#refer(node.name, node, "type");
    forEachChild(node, (child, key) => {
      child.parent = node as never;
      if (key !== "id" && !isBareName(node, key)) this.#types(child);
    });
  }

  /** A pattern that declares, or with `assigns` the target of an assignment. */
  #pattern(node: Node, assigns: boolean): void {
    if (node.type === "Identifier") {
      if (assigns) this.#refer(node.name, node, "write");
      return this.#children(node);
    }
    const nests =
      /Pattern$|^RestElement$|^Property$|^TSParameterProperty$/.test(node.type) || isWrapper(node);
    if (!nests) return this.visit(node);
    this.#children(node, (child, key) =>
      key === "right" || key === "key" || key === "decorators"
        ? this.visit(child)
        : this.#pattern(child, assigns),
    );
  }

  #declare(names: string[], varDeclarator?: Node): void {
    let scope = this.#scope;
    if (varDeclarator) while (scope && !scope.holdsVars) scope = scope.parent;
    for (const name of names) {
      if (scope) scope.names.add(name);
      else if (varDeclarator) this.scan.vars.push([name, varDeclarator]);
    }
  }

  #within(node: Node, names: string[], holdsVars: boolean, visit: () => void): void {
    this.#scope = { node, parent: this.#scope, names: new Set(names), holdsVars };
    visit();
    this.#scope = this.#scope.parent;
  }

  #function(node: ESTree.Function | ESTree.ArrowFunctionExpression): void {
    const names = node.params.flatMap(namesOf);
    if (node.type !== "ArrowFunctionExpression") names.push("this", "arguments");
    if (node.id && node.type === "FunctionDeclaration") this.#declare([node.id.name]);
    else if (node.id) names.push(node.id.name);
    this.#within(node, names, false, () =>
      this.#children(node, (child, key) => {
        if (key === "params") this.#pattern(child, false);
        // A default value cannot see the body's variables, so the body has a scope of its own.
        else if (key === "body") this.#within(child, [], true, () => this.visit(child));
        else if (key !== "id") this.visit(child);
      }),
    );
  }

  #named(node: Node & { id?: Node | null }): void {
    const names = node.id ? namesOf(node.id) : [];
    if (node.type !== "ClassExpression") this.#declare(names);
    this.#within(node, node.type === "ClassExpression" ? names : [], true, () =>
      this.#children(node, (child, key) => key !== "id" && this.visit(child)),
    );
  }
}

/** Also sets each node's `parent`. */
export function scanProgram(program: ESTree.Program): Scan {
  const scanner = new Scanner();
  scanner.visit(program);
  // Declarations hoist, so names are looked up only once every scope is complete.
  for (const reference of scanner.scan.references) {
    while (reference.scope && !reference.scope.names.has(reference.name))
      reference.scope = reference.scope.parent;
  }
  return scanner.scan;
}
