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
import { isData } from "./mutation.ts";
import { BY_TIE_BREAK, worksOnPage } from "./placement.ts";
import { runsOnlyOnServer } from "./platform.ts";
import { labelOf } from "./reach.ts";
import { onlyDefines, serverUses, type Statement } from "./statements.ts";
import { touches, type Use } from "./trace.ts";
import { isPrimitiveConstant, targetNamed, type Target } from "./values.ts";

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

/** `export const KEY = "…"`, in a file that is an entry or that `import * as all` takes. */
function offeredExport({ server }: Sides, { file, unit }: Guess, leaked: Target | undefined): Finding {
  const self: Target = { value: unit, owner: file };
  const shown = server.used.has(unit) && isWorthHiding(self) ? self : leaked;
  if (!shown) return undefined;
  return {
    message: `the browser gets ${labelOf(shown)}, which server functions use, only because an importer may use any export of this file.`,
    hint: `If ${labelOf(self)} is for the server, do not export it, or move it to a *.server.* file. If it is for the browser, move it to a file with no server function.`,
  };
}

/** `axios.defaults.auth = "…"`, where both sides use axios. What `units.push("lb")` adds is there for the browser to read. */
function copiedText(sides: Sides, guess: Guess): Finding {
  const isHidden = ({ link, role }: Use): boolean => role === "assigned" || !isData(sides, link);
  const use = serverUses(guess, sides.server).find(isHidden);
  if (!use?.link.binding || !carriesText(guess.unit, guess.brought)) return undefined;
  return {
    message: `this sets up ${labelOf(use.link)} on both sides, so the browser gets its text too.`,
    hint: "If it is for the server alone, move it into server.setup(() => { … }). If both sides need it, move it to a file with no server function, and import the value from there.",
  };
}

/** `const stripe = new Stripe("…")`, after its last use has gone. */
function unusedClient(sides: Sides, statement: Statement): Finding {
  const { file, unit, uses } = statement;
  const call = valueOf(unit);
  if (!isCall(call) || !targetNamed(sides, file, rootName(call.callee))) return undefined;
  if (onlyDefines(sides, statement) || !carriesText(unit, uses)) return undefined;
  return {
    message: `nothing uses ${labelOf(unit)}, and the browser would run it.`,
    hint: `Delete it. ${STATE_A_SIDE}`,
  };
}

/** Why a statement that was left to the browser may be meant for the server. */
function signOfServer({ server, client }: Sides, guess: Guess): string | undefined {
  if (runsOnlyOnServer(guess.unit)) return "it asks whether it is on the server";
  // `startPolling()` works on an `api` that both sides use. A package that both use counts only if it is set up at load.
  const isSetUp = ({ kind, acts, tie }: Use): boolean => kind === "changes" || (acts && tie === "at load");
  const shared = serverUses(guess, server).find(
    (use) => !use.needsNode && (use.link.owner || guess.brought.includes(use) || isSetUp(use)),
  );
  if (shared) return `it works on ${labelOf(shared.link)}, which server functions use`;
  for (const use of guess.uses) {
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
  const { file, unit, ground, browser, standsAlone, brought } = guess;
  if (ground === "spare" || browser) return undefined;
  // A value that server functions use, which the browser gets for this unit alone, as for `console.log(KEY)`.
  const leaked = brought.find(({ link }) => sides.server.used.has(link.value) && isWorthHiding(link))?.link;
  if (ground === "offered") return offeredExport(sides, guess, leaked);
  if (leaked)
    return { message: `this runs in the browser, and takes the server's ${labelOf(leaked)} there.` };
  if (ground === "copied") return copiedText(sides, guess);
  // A component's own script, such as `cart.load()`, is there for the component.
  if (file.inInstance(unit.node)) return undefined;
  const sign = standsAlone && file.hasServerCode && signOfServer(sides, guess);
  const doubt = sign ? { message: `this runs only in the browser, but ${sign}.` } : undefined;
  return unusedClient(sides, guess) ?? doubt;
}

/**
 * True if a statement that the tie-break took from the browser could have done its work there: `await report()`
 * posts through an `api` that a server function uses too. Work on a `Map` that no browser code reads would be lost there,
 * and work on a `pg` pool would fail.
 */
function couldWorkInBrowser(sides: Sides, { uses }: Statement): boolean {
  const isOutward = ({ link }: Use): boolean => {
    if (link.owner) return link.owner.isStub(link.value);
    return link.path ? isInstalled(link.path) && !isData(sides, link) : NETWORK_GLOBAL.test(link.value);
  };
  return uses.some(isOutward) && !uses.some(({ link }) => isForNode(link.path));
}

/** The warning for a statement that runs on the server alone. */
function doubtOnServer(sides: Sides, statement: Statement): Finding {
  const { server, client } = sides;
  const { file, unit, uses, standsAlone } = statement;
  if (!standsAlone || !server.keeps(unit) || client.keeps(unit)) return undefined;
  const reason = server.slices.get(file)!.get(unit)!;
  const start = `this runs only on the server (${reason}), but`;
  // `function start() { db.connect(); view.show(); }`
  const use = uses.find(
    (one) => worksOnPage(one, server, client) && (one.link.owner || (one.acts && !one.via)),
  );
  if (use) return { message: `${start} ${labelOf(use.link)} seems to be the browser's.` };
  const isInDoubt = reason.endsWith(BY_TIE_BREAK) && couldWorkInBrowser(sides, statement);
  return isInDoubt ? { message: `${start} it could work in a browser too.` } : undefined;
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
function exposedValue(sides: Sides, file: FileFacts): Diagnostic[] {
  const { server, client } = sides;
  const edge = client.entered.get(file);
  if (!edge || sides.mixed.has(file)) return [];
  const unit = file.module.units
    .filter((one) => server.used.has(one) && client.keeps(one) && !client.values.has(one))
    .filter((one) => !isFunction(valueOf(one)) && one.node.type !== "TSEnumDeclaration")
    .find((one) => holdsText(valueOf(one)) || !isData(sides, { value: one, owner: file }));
  if (!unit) return [];
  const message = `only server functions use ${labelOf(unit)}, but the browser loads all of this file.`;
  const advice =
    "Move it to a *.server.* file, or import what the browser needs from a file that does not lead here.";
  return [{ source: file.module, span: unit.node, message, hint: importChain(sides, edge, advice) }];
}

export function findWarnings(sides: Sides): Diagnostic[] {
  const { server, client } = sides;
  const shown = new Set([...client.reached].filter(({ module }) => !isInstalled(module.path)));
  const at = ({ file, unit }: Statement, finding: Finding): Diagnostic | [] =>
    finding && shown.has(file)
      ? { source: file.module, span: unit.node, hint: STATE_A_SIDE, ...finding }
      : [];
  return [
    ...client.guesses.flatMap((guess) => at(guess, doubtInBrowser(sides, guess))),
    ...[...server.statements.values()].flatMap((one) => at(one, doubtOnServer(sides, one))),
    ...[...shown].flatMap((file) => [...wrappedStubs(sides, file), ...exposedValue(sides, file)]),
  ];
}
