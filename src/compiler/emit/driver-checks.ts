/** The browser loads the config's `types` module, so that must not take a class from a database's driver. */
import { readJson } from "../project/read-text.ts";
import { placeOf, type Diagnostic } from "../diagnostics.ts";
import type { Settings } from "../project/config.ts";
import type { Unit } from "../syntax/units.ts";
import type { FileFacts } from "../split/file-facts.ts";
import type { Split } from "../split/split.ts";

const FROM_BSON = 'Import ObjectId and the like from "bson", which a browser can load.';
const DRIVERS: [specifier: RegExp, remedy: string][] = [
  [/^(mongodb|mongoose)$/, FROM_BSON],
  [
    /^@prisma\/client(\/runtime\/(client|library)(\.m?js)?)?$/,
    'Import Decimal from "@prisma/client/runtime/index-browser", or Prisma from the generated "browser" module.',
  ],
];

/** Some versions of these packages give a browser a small build of their own, which works. */
function hasBrowserBuild(path: string): boolean {
  const folder = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0];
  if (!folder || path.slice(folder.length).includes("browser")) return true;
  return folder.endsWith("/mongoose") && "browser" in (readJson(`${folder}/package.json`) as object);
}

export function checkTypesModule({ root, types }: Settings, { files, graph, mixed }: Split): Diagnostic[] {
  const start = types === undefined ? undefined : files.get(types);
  if (!start) return [];
  const errors = new Map<Unit["statement"], Diagnostic>();
  // Each file that the module loads, with the module's own import that leads there.
  const loaded = new Map<FileFacts, Unit | undefined>([[start, undefined]]);
  for (const [file, through] of loaded) {
    for (const unit of mixed.has(file) ? [] : file.module.units) {
      if (!unit.from || file.isErased(unit)) continue;
      const { specifier, node } = unit.from;
      const [path = ""] = graph.paths(file.module, specifier);
      const first = through ?? unit;
      const remedy = DRIVERS.find(([driver]) => driver.test(specifier))?.[1];
      if (files.has(path) && !loaded.has(files.get(path)!)) loaded.set(files.get(path)!, first);
      if (!remedy || hasBrowserBuild(path) || errors.has(first.statement)) continue;
      const where = through ? `, at ${placeOf(root, file.module, node.start)}` : "";
      errors.set(first.statement, {
        source: start.module,
        span: first.from!.node,
        message: `the browser loads the config's "types" module, and would get the database driver ${JSON.stringify(specifier)} with it${where}.`,
        hint: `${remedy} If the server needs the driver's own class, register that in the config's "serverTypes" module.`,
      });
    }
  }
  return [...errors.values()];
}
