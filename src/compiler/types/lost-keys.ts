/** TypeScript types `{ ...counts, total }` as `{ total: number }`: a spread loses its index signature, and so its keys. */
import { isSpreadAssignment, SyntaxKind, type Node, type ObjectLiteralExpression } from "typescript/ast";
import { all } from "typescript/sync";
import type { APIRequestGenerator as Asking, Checker, Symbol as TsSymbol } from "typescript/sync";
import type { Layout } from "../../postcard/layout/layout.ts";
import { typeText } from "../../postcard/layout/type-text.ts";
import { notesOn } from "./notes.ts";
import { findParts } from "./problems.ts";
import type { TypeFault } from "./question.ts";

/** The type of a record that an object literal spreads, as text. `symbol` is that of the literal's type. */
export function* spreadRecord(checker: Checker, symbol: TsSymbol | undefined): Asking<string | undefined> {
  const handle = symbol?.declarations.find(({ kind }) => kind === SyntaxKind.ObjectLiteralExpression);
  const properties: readonly Node[] =
    (handle?.resolve() as ObjectLiteralExpression | undefined)?.properties ?? [];
  const spreads = properties.filter(isSpreadAssignment).map(({ expression }) => expression);
  for (const type of spreads.length > 0 ? yield* checker.getTypeAtLocation.gen(spreads) : []) {
    for (const member of type.isUnionType() ? yield* type.getTypes.gen() : [type]) {
      if (!member.isObjectType() && !member.isIntersectionType()) continue;
      const [index] = yield* member.getIndexInfos.gen();
      if (index) {
        const texts = yield* all(
          ...[index.keyType, index.valueType].map((part) => checker.typeToString.gen(part)),
        );
        return `Record<${texts.join(", ")}>`;
      }
      const inner = yield* spreadRecord(checker, yield* member.getSymbol.gen());
      if (inner) return inner;
    }
  }
  return undefined;
}

/** A warning for each object of an inferred result whose keys would be lost. `whole` is "result" or "item". */
export function lostKeyWarnings(result: Layout, whole: string): TypeFault[] {
  return findParts(result, (layout) => (notesOn(layout).lostKeys ? layout : undefined)).map(
    ([path, layout]) => {
      const record = notesOn(layout).lostKeys!;
      return {
        message: `spreads a ${record} into its ${whole}${path}. TypeScript leaves those keys out of the inferred type, so they would not be sent.`,
        hint: `Write the result's type, with ${record} & ${typeText(layout)} for that object.`,
      };
    },
  );
}
