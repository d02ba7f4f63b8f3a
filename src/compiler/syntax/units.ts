/** Cuts a module's top level into units: the smallest pieces that can go to one side and not the other. */
import { keyName, namesOf, type ESTree, type Node } from "./ast.ts";
import { ALL, type Request } from "./requests.ts";
import { isTypeOnly, type Reference } from "./scopes.ts";

/** What a piece of code mentions. */
export interface Region {
  references: Reference[];
  requests: Request[];
  landmarks: Node[];
}

export interface Unit extends Region {
  /**
   * `import`: one specifier. `export`: one specifier of a local name. `forward`: one that re-exports.
   * `star`: `export *`. `effect`: a statement that declares nothing, or an import with no specifier.
   */
  kind: "import" | "export" | "forward" | "star" | "variable" | "declaration" | "effect";
  node: Node;
  statement: Node;
  /** The top-level names that it declares. */
  names: string[];
  exportedAs: string[];
  /** Erased by TypeScript. */
  typeOnly: boolean;
  /** The module that it imports from, and the export there. */
  from?: { specifier: string; name?: string; node: Node };
}

function unit(kind: Unit["kind"], node: Node, statement: Node, more: Partial<Unit> = {}): Unit {
  return {
    kind,
    node,
    statement,
    names: [],
    exportedAs: [],
    typeOnly: false,
    references: [],
    requests: [],
    landmarks: [],
    ...more,
  };
}

function importUnits(statement: ESTree.ImportDeclaration): Unit[] {
  const from = { specifier: statement.source.value, node: statement.source };
  const typeOnly = statement.importKind === "type";
  if (statement.specifiers.length === 0) return [unit("effect", statement, statement, { from, typeOnly })];
  return statement.specifiers.map((node) => {
    const named = node.type === "ImportSpecifier";
    return unit("import", node, statement, {
      names: [node.local.name],
      typeOnly: typeOnly || (named && node.importKind === "type"),
      from: {
        ...from,
        name: named ? keyName(node.imported)! : node.type === "ImportDefaultSpecifier" ? "default" : ALL,
      },
    });
  });
}

function declarationUnits(node: Node, statement: Node, exported: boolean): Unit[] {
  const typeOnly = isTypeOnly(node);
  if (node.type === "VariableDeclaration") {
    return node.declarations.map((declarator) => {
      const names = namesOf(declarator.id);
      return unit("variable", declarator, statement, { names, exportedAs: exported ? names : [], typeOnly });
    });
  }
  if (!("id" in node)) return [unit("effect", node, statement)];
  const names = node.id ? namesOf(node.id) : [];
  return [unit("declaration", node, statement, { names, exportedAs: exported ? names : [], typeOnly })];
}

function exportUnits(statement: ESTree.ExportNamedDeclaration): Unit[] {
  const { declaration, source, specifiers } = statement;
  if (declaration) return declarationUnits(declaration, statement, true);
  if (specifiers.length === 0)
    return [
      unit("effect", statement, statement, source ? { from: { specifier: source.value, node: source } } : {}),
    ];
  return specifiers.map((node) =>
    unit(source ? "forward" : "export", node, statement, {
      exportedAs: [keyName(node.exported)!],
      typeOnly: statement.exportKind === "type" || node.exportKind === "type",
      ...(source && { from: { specifier: source.value, name: keyName(node.local)!, node: source } }),
    }),
  );
}

export function unitsOf(statement: Node): Unit[] {
  switch (statement.type) {
    case "ImportDeclaration":
      return importUnits(statement);
    case "ExportNamedDeclaration":
      return exportUnits(statement);
    case "ExportAllDeclaration": {
      const { exported, source, exportKind } = statement;
      const from = { specifier: source.value, name: ALL, node: source };
      const exportedAs = exported ? [keyName(exported)!] : [];
      return [
        unit(exported ? "forward" : "star", statement, statement, {
          from,
          exportedAs,
          typeOnly: exportKind === "type",
        }),
      ];
    }
    case "ExportDefaultDeclaration": {
      const node = statement.declaration;
      const names = !node.type.endsWith("Expression") && "id" in node && node.id ? [node.id.name] : [];
      return [
        unit("declaration", node, statement, { names, exportedAs: ["default"], typeOnly: isTypeOnly(node) }),
      ];
    }
    default:
      return declarationUnits(statement, statement, false);
  }
}
