import { SymbolFlags, type Checker, type Type } from "typescript/sync";
import type { Layout } from "../../postcard/layout/layout.ts";
import { typeText } from "../../postcard/layout/type-text.ts";
import { UserError } from "../diagnostics.ts";
import { canonicalize, fingerprint } from "./canonical.ts";
import type { Deriver } from "./derive.ts";

type Exported = Map<string, { own: Type; plain: Type }>;

function wireTypesOf(checker: Checker, path: string, key: string): Exported {
  const module = checker.getSymbolOfSourceFile(path);
  const found: Exported = new Map();
  for (const exported of module ? checker.getExportsOfModule(module) : []) {
    const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const type = symbol.flags & SymbolFlags.Value ? checker.getTypeOfSymbol(symbol) : undefined;
    if (!type?.isTypeReference() || type.getSymbol()?.name !== "WireType") continue;
    const [own, plain] = checker.getTypeArguments(type);
    found.set(exported.name, { own: own!, plain: plain! });
  }
  if (found.size === 0)
    throw new UserError(`${path} is the config's "${key}" module, but it exports no wireType(…).`);
  return found;
}

function register(deriver: Deriver, path: string, name: string, own: Type, layout: Layout): void {
  const symbol = own.getSymbol();
  const earlier = symbol && deriver.registered.get(symbol);
  if (!symbol || (earlier && earlier.layout !== layout)) {
    throw new UserError(
      `${path}: the export "${name}" ${symbol ? `registers ${symbol.name} a second time` : "registers a type that is no class or interface, or that cannot be resolved"}.`,
    );
  }
  deriver.registered.set(symbol, { layout, own });
}

/**
 * Reads the `wireType()` exports of the config's `types` module, and those of `serverTypes`, which the server loads in
 * its place. It returns a check that the two agree, to be run once layouts are filled in.
 */
export function registerTypes(
  checker: Checker,
  deriver: Deriver,
  path: string,
  serverPath?: string,
): () => void {
  const onServer = serverPath ? wireTypesOf(checker, serverPath, "serverTypes") : undefined;
  const shared = wireTypesOf(checker, path, "types");
  const unpaired = [...shared.keys(), ...(onServer?.keys() ?? [])].find(
    (name) => onServer && onServer.has(name) !== shared.has(name),
  );
  if (unpaired) {
    throw new UserError(
      `only one of ${path} and ${serverPath} exports "${unpaired}". The config's "serverTypes" module must have the same exports as its "types" module: start it with export * from that module.`,
    );
  }
  const pairs: [name: string, browser: Layout, server: Layout][] = [];
  for (const [name, { own, plain }] of shared) {
    const inner = deriver.layoutOf(plain);
    const layout: Layout = { kind: "custom", name, inner };
    register(deriver, path, name, own, layout);
    const other = onServer?.get(name);
    if (!other) continue;
    register(deriver, serverPath!, name, other.own, layout);
    if (other.plain.id !== plain.id) pairs.push([name, inner, deriver.layoutOf(other.plain)]);
  }
  return () => {
    for (const [name, browser, server] of pairs) {
      const ranks = canonicalize([browser, server]);
      if (fingerprint(browser, ranks) === fingerprint(server, ranks)) continue;
      throw new UserError(
        `${serverPath}: the export "${name}" travels as ${typeText(server)}, but as ${typeText(browser)} in ${path}. Both must encode to the same type.`,
      );
    }
  };
}
