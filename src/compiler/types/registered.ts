import { SymbolFlags, type Checker, type TypeReference } from "typescript/sync";
import { UserError } from "../diagnostics.ts";
import type { Deriver } from "./derive.ts";

/** Reads the `wireType()` exports of the config's `types` module. */
export function registerTypes(checker: Checker, deriver: Deriver, path: string): void {
  const module = checker.getSymbolOfSourceFile(path);
  const found: [name: string, own: TypeReference, plain: TypeReference][] = [];
  for (const exported of module ? checker.getExportsOfModule(module) : []) {
    const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const type = symbol.flags & SymbolFlags.Value ? checker.getTypeOfSymbol(symbol) : undefined;
    if (!type?.isTypeReference() || type.getSymbol()?.name !== "WireType") continue;
    const [own, plain] = checker.getTypeArguments(type) as TypeReference[];
    found.push([exported.name, own!, plain!]);
  }
  if (found.length === 0)
    throw new UserError(`${path} is the config's "types" module, but it exports no wireType(…).`);
  for (const [name, own, plain] of found) {
    const symbol = own.getSymbol();
    if (!symbol || deriver.registered.has(symbol)) {
      throw new UserError(
        `${path}: the export "${name}" ${symbol ? `registers ${symbol.name} a second time` : "registers a class whose type cannot be resolved"}.`,
      );
    }
    deriver.registered.set(symbol, { kind: "custom", name, inner: deriver.layoutOf(plain) });
  }
}
