/** The places where the split may not be what was meant. Each warning says how to state the intent, which silences it. */
import type { Diagnostic } from "../diagnostics.ts";
import { isForNode } from "../graph/package-scripts.ts";
import { isInstalled } from "../project/paths.ts";
import { holderOf, isFunction, type Node } from "../syntax/ast.ts";
import { holdsText, isCall, rootName, valueOf } from "../syntax/flow.ts";
import type { Unit } from "../syntax/units.ts";
import { importChain, type Sides } from "./checks.ts";
import type { Guess } from "./client-reach.ts";
import type { FileFacts } from "./file-facts.ts";
import { isData, targetNamed } from "./mutation.ts";
import { BY_TIE_BREAK, worksOnPage } from "./placement.ts";
import { labelOf } from "./reach.ts";
import { onlyDefines, serverUses, type Statement } from "./statements.ts";
import { touches, type Use } from "./trace.ts";
import { isPrimitiveConstant, type Target } from "./values.ts";

const STATE_A_SIDE =
  "If it is for the server, move it into server.setup(() => { … }) or a *.server.* file. If it is for the browser, move it to a file with no server function.";
/** The globals by which code that names no package can still be felt outside its own process or page. */
const NETWORK_GLOBAL = /^(fetch|WebSocket|EventSource|XMLHttpRequest|BroadcastChannel|caches)$/;

/** A warning without its place. The hint is `STATE_A_SIDE` unless another is given. */
type Finding = { message: string; hint?: string } | undefined;

/** False for what can be no secret: a stub, an enum, `const LIMIT = 5`, or a function with no string in it. */
function isWorthHiding({ value, owner }: Target): boolean {
  if (!owner || owner.isStub(value) || value.node.type === "TSEnumDeclaration") return false;
  const held = valueOf(value);
  return isFunction(held) ? holdsText(held.body!, true) : !isPrimitiveConstant(value) || holdsText(held);
}

/** True for `new Stripe("sk_…")`, and for `new Stripe(KEY)` if one of `uses` is a constant string. */
function carriesText(unit: Unit, uses: readonly Use[]): boolean {
  const isText = ({ link: { owner, value } }: Use): boolean =>
    !!owner && isPrimitiveConstant(value) && holdsText(valueOf(value));
  return (!unit.from && holdsText(unit.node, true)) || uses.some(isText);
}

/** A value that server functions use, which the browser gets for this unit alone. */
function leakedBy({ server }: Sides, { brought }: Guess): Target | undefined {
  return brought.find(({ link }) => server.used.has(link.value) && isWorthHiding(link))?.link;
}

/** `export const KEY = "…"`, in a file that is an entry or that `import * as all` takes. */
function offeredExport(sides: Sides, guess: Guess): Finding {
  const self: Target = { value: guess.unit, owner: guess.file };
  const shown = sides.server.used.has(guess.unit) && isWorthHiding(self) ? self : leakedBy(sides, guess);
  if (!shown) return undefined;
  return {
    message: `the browser gets ${labelOf(shown)}, which server functions use, only because an importer may use any export of this file.`,
    hint: `If ${labelOf(self)} is for the server, do not export it, or move it to a *.server.* file. If it is for the browser, move it to a file with no server function.`,
  };
}

/** `axios.defaults.auth = "…"`, where both sides use axios. What `units.push("lb")` adds is there for the browser to read. */
function copiedText(sides: Sides, statement: Statement, { brought }: Guess): Finding {
  const use = serverUses(statement, sides.server).find(
    ({ link, role }) => role === "assigned" || !isData(sides, link),
  );
  if (!use?.link.binding || !carriesText(statement.unit, brought)) return undefined;
  return {
    message: `this sets up ${labelOf(use.link)} on both sides, so the browser gets its text too.`,
    hint: "If it is for the server alone, move it into server.setup(() => { … }). If both sides need it, move it to a file with no server function, and import the value from there.",
  };
}

/** `const stripe = new Stripe("…")`, after its last use has gone. */
function unusedClient(sides: Sides, { file, unit, uses }: Statement): Finding {
  const call = valueOf(unit);
  if (!isCall(call) || !targetNamed(sides, file, rootName(call.callee))) return undefined;
  if (onlyDefines(unit) || isData(sides, { value: unit, owner: file }) || !carriesText(unit, uses))
    return undefined;
  return {
    message: `nothing uses ${labelOf(unit)}, and the browser would run it.`,
    hint: `Delete it. ${STATE_A_SIDE}`,
  };
}

/** Why a statement that was left to the browser may be meant for the server. */
function signOfServer(
  { server, client }: Sides,
  statement: Statement,
  { brought }: Guess,
): string | undefined {
  // `startPolling()` works on an `api` that both sides use. A package that both use counts only if it is set up at load.
  const shared = serverUses(statement, server)
    .filter((use) => !use.needsNode)
    .find(
      (use) =>
        use.link.owner ||
        brought.includes(use) ||
        use.kind === "changes" ||
        (use.acts && use.tie === "at load"),
    );
  if (shared) return `it works on ${labelOf(shared.link)}, which server functions use`;
  for (const use of statement.uses) {
    const { value, owner, specifier, path } = use.link;
    const isBrowsers = !owner && client.used.has(value);
    // `init(process.env.DSN)`
    if (use.needsNode && use.tie !== "names" && !isBrowsers)
      return `it uses ${labelOf(use.link)}, which may need Node`;
    if (owner || use.tie !== "at load" || use.role === "argument" || !touches(use)) continue;
    // `globalThis.fetch = …`
    if (!specifier)
      return `it changes the global ${labelOf(use.link)}, which server functions could need too`;
    // `mongoose.connect(…)`
    if (use.acts && !isBrowsers && isForNode(path)) return `${labelOf(use.link)} seems to be made for Node`;
  }
  return undefined;
}

/** The warning for a unit that the browser got, though no browser code uses it. */
function doubtInBrowser(sides: Sides, guess: Guess): Finding {
  const { file, unit, ground, trace } = guess;
  if (ground === "spare" || trace.browser) return undefined;
  if (ground === "offered") return offeredExport(sides, guess);
  // `console.log(KEY)`
  const leaked = leakedBy(sides, guess);
  if (leaked)
    return { message: `this runs in the browser, and takes the server's ${labelOf(leaked)} there.` };
  const statement = sides.server.statements.get(unit)!;
  if (ground === "copied") return copiedText(sides, statement, guess);
  // A component's own script, such as `cart.load()`, is there for the component.
  if (file.inInstance(unit.node)) return undefined;
  const sign = statement.standsAlone && file.hasServerCode && signOfServer(sides, statement, guess);
  return (
    unusedClient(sides, statement) ??
    (sign ? { message: `this runs only in the browser, but ${sign}.` } : undefined)
  );
}

/**
 * True if only the tie-break took a statement from the browser, where it could have done its work: `await report()`
 * posts through an `api` that a server function uses too. Work on a `Map` that no browser code reads would be lost there,
 * and work on a `pg` pool would fail.
 */
function couldWorkInBrowser(sides: Sides, { uses }: Statement, reason: string): boolean {
  if (!reason.endsWith(BY_TIE_BREAK)) return false;
  const isOutward = ({ link }: Use): boolean => {
    if (link.owner) return link.owner.isStub(link.value);
    return link.specifier
      ? isInstalled(link.path ?? "") && !isData(sides, link)
      : NETWORK_GLOBAL.test(link.value);
  };
  return uses.some(isOutward) && !uses.some(({ link }) => isForNode(link.path));
}

/** The warning for a statement that runs on the server alone. */
function doubtOnServer(sides: Sides, statement: Statement): Finding {
  const { server, client } = sides;
  const { file, unit, uses, standsAlone } = statement;
  if (!standsAlone || !server.keeps(file, unit) || client.keeps(file, unit)) return undefined;
  const reason = server.slices.get(file)!.get(unit)!;
  const start = `this runs only on the server (${reason}), but`;
  // `function start() { db.connect(); view.show(); }`
  const use = uses.find(
    (one) => worksOnPage(one, server, client) && (one.link.owner || (one.acts && !one.via)),
  );
  if (use) return { message: `${start} ${labelOf(use.link)} seems to be the browser's.` };
  return couldWorkInBrowser(sides, statement, reason)
    ? { message: `${start} it could work in a browser too.` }
    : undefined;
}

/** `withAuth(server(fn))` wraps the stub, which anyone can bypass. A hook, as in `useCallback(server(fn))`, guards nothing. */
function wrappedStubs(sides: Sides, file: FileFacts): Diagnostic[] {
  return file.definitions.list.flatMap(({ call, name }) => {
    const wrapper = holderOf(call);
    const root = wrapper.type === "CallExpression" && wrapper.callee !== call && rootName(calleeOf(wrapper));
    if (!root || /^use[A-Z]/.test(root) || !targetNamed(sides, file, root)?.owner) return [];
    return {
      source: file.module,
      span: wrapper.callee,
      message: `${JSON.stringify(root)} wraps only the browser's stub, so it does not guard the endpoint ${JSON.stringify(name)}.`,
      hint: `To guard the endpoint, make a procedure, const authed = procedure.use(…), and write server(authed.handler(async (…) => { … })). To run this wrapper on the server, write server(${root}(async (…) => { … })). If it is for the browser, put the stub in a const of its own, and wrap that.`,
    };
  });
}

/** The function at the start of `withRole("admin")(…)`. */
function calleeOf(call: Node): Node {
  return isCall(call) ? calleeOf(call.callee) : call;
}

/** A file that is not cut goes whole to the browser: a barrel's `export * from "./db"` brings `db` with the formatter. */
function exposedValue(root: string, sides: Sides, file: FileFacts): Diagnostic[] {
  const { server, client } = sides;
  const edge = client.entered.get(file);
  const isExposed = (unit: Unit): boolean =>
    server.used.has(unit) &&
    !client.values.has(unit) &&
    client.keeps(file, unit) &&
    !isFunction(valueOf(unit)) &&
    unit.node.type !== "TSEnumDeclaration" &&
    (holdsText(valueOf(unit)) || !isData(sides, { value: unit, owner: file }));
  const unit = edge && !sides.mixed.has(file) && file.module.units.find(isExposed);
  if (!unit) return [];
  const message = `only server functions use ${labelOf(unit)}, but the browser loads all of this file.`;
  const advice =
    "Move it to a *.server.* file, or import what the browser needs from a file that does not lead here.";
  const hint = ["Import chain:", ...importChain(root, client, edge), advice].join("\n");
  return [{ source: file.module, span: unit.node, message, hint }];
}

export function findWarnings(root: string, sides: Sides): Diagnostic[] {
  const isShown = (file: FileFacts): boolean =>
    sides.client.reached.has(file) && !isInstalled(file.module.path);
  const at = ({ file, unit }: Guess | Statement, finding: Finding): Diagnostic[] =>
    finding && isShown(file)
      ? [{ source: file.module, span: unit.node, hint: STATE_A_SIDE, ...finding }]
      : [];
  return [
    ...sides.client.guesses.flatMap((guess) => at(guess, doubtInBrowser(sides, guess))),
    ...[...sides.server.statements.values()].flatMap((one) => at(one, doubtOnServer(sides, one))),
    ...[...sides.files.values()]
      .filter(isShown)
      .flatMap((file) => [...wrappedStubs(sides, file), ...exposedValue(root, sides, file)]),
  ];
}
