/**
 * The rule for top-level code, which docs/splitting.md gives with examples. A statement that needs the browser runs
 * there. Otherwise `whyOnServer` says whether it runs on the server, and `whyInBrowserToo` whether it runs on both sides.
 */
import { isForPages } from "../graph/package-scripts.ts";
import { holderOf, unwrap } from "../syntax/ast.ts";
import { alwaysRuns, runsAtOnce } from "../syntax/flow.ts";
import type { Unit } from "../syntax/units.ts";
import { changesItself, effectOf } from "./mutation.ts";
import { pageGlobalAtLoad, runsOnlyOnServer, viteEnvReads } from "./platform.ts";
import { labelOf, type Reach } from "./reach.ts";
import { onlyDefines, ownUses, serverUses, worksOnServer, type Statement } from "./statements.ts";
import { touches, type Use } from "./trace.ts";
import { globalName, holdsState, linksOf, pathLoadedBy, targetNamed } from "./values.ts";

/** How the reason ends for a statement that `indirectSetup` placed. */
export const BY_TIE_BREAK = "which the browser has no other use for";

function needsNode({ uses }: Statement): boolean {
  return uses.some((use) => use.needsNode === "surely");
}

/**
 * True if a use is plainly set-up: the statement acts on a value that the server code of its own file has, as
 * `db.exec(schema)` does. `await migrate()`, which reaches `db` only through another file, could be browser code.
 */
function isPlainSetup(statement: Statement, use: Use, server: Reach): boolean {
  if (!worksOnServer(statement, use, server)) return false;
  const { file, unit, checks } = statement;
  const { kind, acts, role, tie, via, link } = use;
  const slice = server.slices.get(file)!;
  const serverImports = (test: (other: Unit) => boolean): boolean =>
    [...slice.keys()].some((kept) => kept.kind === "import" && !file.isErased(kept) && test(kept));
  const isSamePackage = (other: Unit): boolean =>
    !link.owner &&
    other !== link.binding &&
    targetNamed(server.world, file, other.names[0])?.value === link.value &&
    (other.from!.specifier === link.specifier || !isForPages(link.path));

  // `import "dayjs/locale/de"` prepares the `dayjs` that a server function imports.
  if (unit.from) return serverImports(isSamePackage);
  const mayChangeAtLoad = link.owner && tie === "at load" && (checks || kind !== "reads");
  if (!(acts || kind === "changes" || mayChangeAtLoad) || tie === "through a value") return false;
  // `register(…)` prepares the `lookup` that a server function imports from the same file.
  if (via) return serverImports(({ from }) => from!.specifier === via.from?.specifier);
  // `initializeApp()` prepares the `getAuth` that a server function imports from the same package.
  if (role === "callee") return tie === "at load" && serverImports(isSamePackage);
  return !link.binding || slice.has(link.binding);
}

/** True for `process.env.TZ = "UTC"` and `if (!process.env.KEY) throw …`, unless the file's browser code reads that variable. */
function setsOrChecksEnvironment({ file, unit, uses, checks }: Statement, server: Reach): boolean {
  const isReadInBrowser = (variable: string): boolean =>
    file.module.units.some(
      (other) =>
        !server.needed.has(other) &&
        other.node.type !== "IfStatement" &&
        !uses.some((use) => use.unit === other && use.tie === "at load") &&
        file.outer(other).references.some((reference) => globalName(reference) === variable),
    );
  return uses.some((use) => {
    const { value } = use.link;
    if (!use.needsNode || typeof value !== "string" || !value.startsWith("process.env")) return false;
    // `console.log(process.env.NAME)` alone says nothing of a side.
    const isOnlyLogged = use.unit === unit && unit.node.type === "ExpressionStatement";
    return (touches(use) || (checks && !isOnlyLogged)) && !isReadInBrowser(value);
  });
}

/** True for `view.show()`, if only browser code has `view`, and for a call of a package that is made for pages. */
export function worksOnPage(use: Use, server: Reach, client: Reach): boolean {
  const { link, role } = use;
  if (!touches(use) || role === "argument" || server.used.has(link.value)) return false;
  if (link.owner) return client.values.has(link.value);
  return isForPages(link.path) || link.specifier === "pu-239/client";
}

/**
 * True if a use reads what only the server can know: `rows` after `const rows = db.all()`, or `sessions.size` where a
 * server function adds to `sessions`.
 */
function readsServerState({ file }: Statement, use: Use, { world }: Reach): boolean {
  const { link, via, kind, role, unit } = use;
  if (via) return false;
  if (kind === "may change" && role === "receiver" && runsAtOnce(link.node)) return unit.kind === "variable";
  return file.definitions.list.some((definition) =>
    linksOf(world, file, definition).some(
      (other) => other.value === link.value && changesItself(effectOf(world, file, definition.unit, other)),
    ),
  );
}

/**
 * The tie-break for a statement that could be meant for either side, such as `await migrate()`. It is the server's if it
 * works on a value that only the server has, and on none that only the browser has. This gives the use that decides.
 */
function indirectSetup(statement: Statement, server: Reach, client: Reach): Use | undefined {
  const { file, unit, uses } = statement;
  const use = uses.find((one) => {
    const { owner, value } = one.link;
    if (!owner || !server.values.has(value) || client.values.has(value)) return false;
    return worksOnServer(statement, one, server) || readsServerState(statement, one, server);
  });
  const isBrowsers = ({ link }: Use): boolean =>
    holdsState(link) && client.values.has(link.value) && !server.used.has(link.value);
  if (!use || file.inInstance(unit.node)) return undefined;
  return uses.some((one) => isBrowsers(one) || worksOnPage(one, server, client)) ? undefined : use;
}

/**
 * A declaration is there for its value, and goes where that is used. It also comes to the server if making the value
 * changes one of the server's, as `const size = cache.set(…).size` does, or if nothing in the file names it and it hands
 * one to a call, as `export const ready = pool.connect()` does.
 */
function whyDeclaredOnServer(statement: Statement, server: Reach): string | undefined {
  const setups = ownUses(statement).filter((use) => isPlainSetup(statement, use, server));
  const changed = setups.find(changesItself);
  if (changed) return `sets up ${labelOf(changed.link)}`;
  const handed = setups.find(({ kind, link }) => kind !== "reads" && link.owner);
  if (statement.file.isMentioned(statement.unit)) return undefined;
  return handed && `may set up ${labelOf(handed.link)}`;
}

/** True if a statement would bring the server code that needs a page, or `import.meta.env`, which only Vite has. */
function couldFailServer(statement: Statement, server: Reach): boolean {
  const { world } = server;
  const loaded = new Map([[statement.unit, statement.file]]);
  for (const [unit, file] of loaded) {
    const region = file.outer(unit);
    // What the server already runs as it starts can be no new fault.
    if (viteEnvReads(file, region).some((read) => !server.keeps(unit) || !alwaysRuns(read))) return true;
    if (!server.keeps(unit) && pageGlobalAtLoad(file, unit)) return true;
    for (const used of file.uses(region)) loaded.set(used, file);
    for (const { value, owner } of linksOf(world, file, region)) if (owner) loaded.set(value, owner);
    // An import runs the whole of a file that is not cut.
    const other = world.files.get(pathLoadedBy(world, file, unit) ?? "");
    if (other && !world.mixed.has(other)) for (const one of other.module.units) loaded.set(one, other);
  }
  return false;
}

/** Why a statement runs on the server, if it does. It is asked again with `client` once the browser's own code is known. */
export function whyOnServer(statement: Statement, server: Reach, client?: Reach): string | undefined {
  const { file, unit, browser, standsAlone } = statement;
  if (browser) return undefined;
  // `export const app = initializeApp(…)` is as good as a statement, if nothing uses `app`.
  const isUnused = client && !client.values.has(unit) && !file.isMentioned(unit);
  if (!standsAlone && (!isUnused || onlyDefines(server.world, statement)))
    return whyDeclaredOnServer(statement, server);

  const setup = statement.uses.find((use) => isPlainSetup(statement, use, server));
  if (setup) return `sets up ${labelOf(setup.link)}`;
  if (!file.hasServerCode) return undefined;
  if (needsNode(statement) || setsOrChecksEnvironment(statement, server))
    return "it can run only on a server";
  if (runsOnlyOnServer(unit) && !couldFailServer(statement, server))
    return "it asks whether it is on the server";
  // It adds to the global `Reflect` for whatever decorators follow, on either side.
  if (/^reflect-metadata\b/.test(unit.from?.specifier ?? "")) return "decorators need it";
  const use = client && indirectSetup(statement, server, client);
  if (!use || couldFailServer(statement, server)) return undefined;
  return `works on ${labelOf(use.link)}, ${BY_TIE_BREAK}`;
}

/** True if a global is set for any code to find. `globalThis.pool ??= new Pool()` only keeps the server's instance. */
function isPolyfill({ file }: Statement, { link: { value, node } }: Use): boolean {
  const assignment = holderOf(holderOf(node));
  const isInstance =
    assignment.type === "AssignmentExpression" &&
    /^(New|Call|Await|Object)Expression$/.test(unwrap(assignment.right).type);
  const isReadBack = file.module.units.some(({ references }) =>
    references.some((other) => other.node !== node && other.name !== value && globalName(other) === value),
  );
  return !isInstance || !isReadBack;
}

/** Why a statement that runs on the server runs in the browser too, if it does. */
export function whyInBrowserToo(statement: Statement, server: Reach, client: Reach): string | undefined {
  const { file, unit, uses, standsAlone } = statement;
  // Without `units.push("lb")`, the browser's `units` would be wrong, whatever else the statement needs.
  const changed = ownUses(statement).find((use) => changesItself(use) && client.keeps(use.link.binding!));
  if (changed) return `sets up ${labelOf(changed.link)}`;
  if (needsNode(statement)) return undefined;
  // A declaration that the server uses is there for its value, which the browser has not asked for.
  if (!standsAlone && (file.isMentioned(unit) || server.needed.has(unit))) return undefined;
  // Other packages may use what `import "dayjs/locale/de"` adds, unseen.
  if (unit.from && uses[0]!.acts) return "the browser's packages may need it";

  // Otherwise the browser must already have all that the statement sets up. It has any global that is a polyfill.
  const isServersAlone = ({ link }: Use): boolean =>
    !!link.owner && server.used.has(link.value) && !client.has(link);
  const browserHas = (use: Use): boolean => {
    const { link } = use;
    if (link.binding || link.specifier) return client.has(link);
    if (link.reference?.name === "process" || uses.some(isServersAlone)) return false;
    return client.has(link) || isPolyfill(statement, use);
  };
  const setups = serverUses(statement, server).filter(
    (use) => use.link.owner || isPlainSetup(statement, use, server),
  );
  return setups.length > 0 && setups.every(browserHas) ? `sets up ${labelOf(setups[0]!.link)}` : undefined;
}
