/** Names that are imported from an entry point of this package that does not have them. */
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import type { Diagnostic } from "../diagnostics.ts";
import { absolute, isInstalled } from "../project/paths.ts";
import { readJson, readText } from "../project/read-text.ts";
import { suggest } from "../project/suggest.ts";
import { holderOf, memberRead, type Node } from "../syntax/ast.ts";
import { parseModule } from "../syntax/module.ts";
import { ALL } from "../syntax/requests.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "./file-facts.ts";

const PACKAGE = fileURLToPath(new URL("../../..", import.meta.url));

/** The script of each entry point that users import. */
const SCRIPTS = new Map(
  Object.entries((readJson(absolute(PACKAGE, "package.json")) as { exports: Record<string, string> }).exports)
    .filter(([key, script]) => script.endsWith(".js") && !key.startsWith("./internal/"))
    .map(([key, script]) => [`pu-239${key.slice(1)}`, absolute(PACKAGE, script)]),
);

const known = new Map<string, string[]>();

/** The names are read from the declaration files, so that no list of them can fall behind. */
function exportsOf(script: string): string[] {
  return getOrCreate(known, script, () => {
    const path = script.replace(/\.[jt]s$/, ".d.ts");
    const names = parseModule(path, readText(path)).units.flatMap(({ kind, from, exportedAs }) =>
      kind === "star" ? exportsOf(posix.join(posix.dirname(path), from!.specifier)) : exportedAs,
    );
    return [...new Set(names)];
  });
}

function hintFor(name: string, homes: string[], offered: string[]): string {
  if (name === "default")
    return 'Put the name in braces. The plugin is the default export of "pu-239/vite" and the like.';
  if (homes.length === 0) return suggest(name, offered);
  return `Import it from ${homes.map((home) => JSON.stringify(home)).join(" or ")}.`;
}

/** What an import or a re-export takes, with the place. */
function namesAsked(file: FileFacts, unit: Unit): [name: string, place: Node][] {
  const { name } = unit.from!;
  if (name !== ALL) return name === undefined ? [] : [[name, unit.node]];
  const reads = file.mentions(unit).filter(({ node }) => memberRead(node) !== undefined);
  return reads.map(({ node }) => [memberRead(node)!, holderOf(node)]);
}

export function checkEntryPoint(file: FileFacts, unit: Unit): Diagnostic[] {
  const script = unit.from && SCRIPTS.get(unit.from.specifier);
  if (!script || isInstalled(file.module.path)) return [];
  const offered = exportsOf(script);
  return namesAsked(file, unit).flatMap(([name, span]) => {
    if (offered.includes(name)) return [];
    const homes = [...SCRIPTS].flatMap(([entry, other]) => (exportsOf(other).includes(name) ? entry : []));
    // A type that exists nowhere is an ordinary type error, or one that the user's declarations add.
    if (homes.length === 0 && file.isErased(unit)) return [];
    return {
      source: file.module,
      span,
      message: `${JSON.stringify(unit.from!.specifier)} has no ${name === "default" ? "default export" : `export ${JSON.stringify(name)}`}.`,
      hint: hintFor(name, homes, offered),
    };
  });
}
