/** Unions that are awkward as they are written: those with members that no data could be, and flag enums. */
import { SyntaxKind, type EnumDeclaration, type Node } from "typescript/ast";
import { all, SymbolFlags, TypeFlags } from "typescript/sync";
import type { APIRequestGenerator as Asking, Checker, Type } from "typescript/sync";
import { classOf } from "../../postcard/layout/kinds.ts";
import { reachable, type Layout } from "../../postcard/layout/layout.ts";
import { FLAGS_TYPE } from "../../protocol/built-in-types.ts";
import { notesOn } from "./notes.ts";
import { problems, PROBLEMS } from "./problems.ts";

const isFunction = (layout: Layout): boolean => problems.get(layout) === PROBLEMS.function;

/**
 * An object with both data and methods counts only beside a primitive, as Prisma's `DecimalJsLike | number | string`
 * has it. Among other objects it is more likely a mistake, which the build should report.
 */
function isNoData(member: Layout, besidePrimitive: boolean): boolean {
  if (member.kind !== "struct") return isFunction(member) || problems.get(member) === PROBLEMS.symbol;
  const methods = member.fields.filter(({ layout, optional }) => !optional && isFunction(layout));
  return methods.length > 0 && (besidePrimitive || methods.length === member.fields.length);
}

/** Takes symbols, functions and objects of methods out of each union that has data too, such as `PropertyKey`. */
export function dropMembersWithoutData(layouts: Iterable<Layout>): void {
  for (const layout of layouts) {
    if (layout.kind !== "union") continue;
    const besidePrimitive = layout.members.some((member) => /^(string|number)$/.test(classOf(member) ?? ""));
    const kept = layout.members.filter((member) => !isNoData(member, besidePrimitive));
    if (kept.some((member) => member.kind !== "literal" || member.value != null)) layout.members = kept;
  }
}

function shifts(node: Node): boolean {
  return node.kind === SyntaxKind.LessThanLessThanToken || node.forEachChild(shifts) === true;
}

/** The bits of the enums that are written with `<<`, and that have all their members among these types. */
export function* flagBitsOf(checker: Checker, types: readonly Type[]): Asking<number> {
  const literals = types.filter(
    ({ flags }) => flags & TypeFlags.EnumLiteral && flags & TypeFlags.NumberLiteral,
  );
  if (literals.length < 2) return 0;
  const enums = new Set(yield* all(...literals.map((type) => checker.getBaseTypeOfLiteralType.gen(type))));
  let bits = 0;
  for (const type of enums) {
    if (!type.isUnionType()) continue;
    const [members, symbol] = yield* all(type.getTypes.gen(), type.getSymbol.gen());
    if (!symbol || !(symbol.flags & SymbolFlags.Enum)) continue;
    if (!members.every((member) => literals.includes(member))) continue;
    const declarations = symbol.declarations.filter(({ kind }) => kind === SyntaxKind.EnumDeclaration);
    if (!declarations.some((handle) => (handle.resolve() as EnumDeclaration).members.some(shifts))) continue;
    for (const member of members) if (member.isLiteralType()) bits |= Number(member.value);
  }
  return bits;
}

/**
 * Gives each flag enum a last member, for the combinations that it has no name for. This comes after ids are made,
 * so that a named member has the id and the bytes that it has in any other enum.
 */
export function addFlagCombinations(roots: readonly Layout[]): void {
  for (const layout of reachable(roots)) {
    const { flagBits } = notesOn(layout);
    if (!flagBits || layout.kind !== "union") continue;
    if (layout.members.some((member) => classOf(member) === "number")) continue;
    const combination: Layout = {
      kind: "custom",
      name: FLAGS_TYPE + (flagBits >>> 0),
      inner: { kind: "i32" },
    };
    layout.members = [...layout.members, combination];
  }
}
