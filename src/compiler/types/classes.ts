/** The classes that need no registration: some of the platform's, and those that are only data. */
import { ModifierFlags } from "typescript/ast";
import { SymbolFlags, type Symbol as TsSymbol } from "typescript/sync";
import type { Layout } from "../../postcard/layout/layout.ts";
import { ERROR_TYPE, FORM_DATA_TYPE, SEARCH_PARAMS_TYPE } from "../../protocol/built-in-types.ts";
import { isDeclarationFile } from "../project/paths.ts";

const ERRORS = /^(|Eval|Range|Reference|Syntax|Type|URI)Error$/;

function pairs(name: string, value: Layout): Layout {
  const item: Layout = { kind: "tuple", elements: [{ layout: { kind: "string" } }, { layout: value }] };
  return { kind: "custom", name, inner: { kind: "seq", item } };
}

export function errorLayout(): Layout {
  return { kind: "custom", name: ERROR_TYPE, inner: { kind: "any" } };
}

/** The layout of one of the platform's classes that has a built-in conversion. */
export function convertedLayout(name: string): Layout | undefined {
  if (ERRORS.test(name)) return errorLayout();
  if (name === "URLSearchParams") return pairs(SEARCH_PARAMS_TYPE, { kind: "string" });
  if (name !== "FormData") return undefined;
  return pairs(FORM_DATA_TYPE, { kind: "union", members: [{ kind: "string" }, { kind: "file" }] });
}

export function isRpcErrorClass({ name, declarations }: TsSymbol): boolean {
  return name === "RpcError" && declarations.some(({ path }) => /\/protocol\/errors\.(d\.)?ts$/.test(path));
}

/** Mongoose gives an array of subdocuments this type even after `lean()`, when it is a plain array. */
export function isDocumentArray({ name, declarations }: TsSymbol): boolean {
  return (
    name === "DocumentArray" && declarations.some(({ path }) => path.includes("/node_modules/mongoose/"))
  );
}

/** True for a class such as Mongoose's `declare class NativeDate extends Date {}`, which may not exist at run time. */
export function isOnlyDeclared({ declarations }: TsSymbol): boolean {
  return declarations.every((handle) => {
    const { modifierFlags = 0 } = handle.resolve() as { modifierFlags?: number };
    return isDeclarationFile(handle.path) || modifierFlags & ModifierFlags.Ambient;
  });
}

/** True for a property that a plain object could have in its place: no method, no accessor, and nothing private. */
export function isPublicData({ name, flags, declarations }: TsSymbol): boolean {
  if (flags & (SymbolFlags.Method | SymbolFlags.Accessor) || /^#|#\d+@#/.test(name)) return false;
  return declarations.every((handle) => {
    const { modifierFlags = 0 } = handle.resolve() as { modifierFlags?: number };
    return !(modifierFlags & ModifierFlags.NonPublicAccessibilityModifier);
  });
}
