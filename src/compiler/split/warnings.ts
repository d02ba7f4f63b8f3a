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
import { serverUses, worksOnPage, type Statement } from "./placement.ts";
import { labelOf } from "./reach.ts";
import { touches, type Use } from "./trace.ts";
import { isPrimitiveConstant, type Target } from "./values.ts";

const STATE_A_SIDE =
  "If it is for the server, move it into server.setup(() => { … }) or a *.server.* file. If it is for the browser, move it to a file with no server function.";

type Finding = [message: string, hint?: string] | undefined;

/** A stub, an enum, and a constant or a function with no string in it are no secret. */
function isWorthHiding({ value, owner }: Target): boolean {
  if (!owner || owner.isStub(value) || value.node.type === "TSEnumDeclaration") return false;
  const held = valueOf(value);
  return isFunction(held) ? holdsText(held.body!, true) : !isPrimitiveConstant(value) || holdsText(held);
}

/** True if a unit writes out a string as its file loads, or names a constant that is one. A key would be such a string. */
function carriesText({ unit, trace, brought, ground }: Guess): boolean {
  const isText = ({ link: { owner, value } }: Use): boolean =>
    !!owner && isPrimitiveConstant(value) && holdsText(valueOf(value));
  return (
    (!unit.from && holdsText(unit.node, true)) || (ground === "unused" ? trace.uses : brought).some(isText)
  );
}

/** Why a statement that was left to the browser may be meant for the server. */
function doubtAbout({ server, client }: Sides, statement: Statement, { brought }: Guess): string | undefined {
  const isDoubtful = (use: Use): boolean =>
    !!use.link.owner || use.acts || use.kind === "changes" || brought.includes(use);
  const worked = serverUses(statement, server).find(isDoubtful);
  if (worked) return `it works on ${labelOf(worked.link)}, which server functions use`;
  for (const use of statement.uses) {
    const { value, owner, specifier, path } = use.link;
    const isBrowsers = !owner && client.used.has(value);
    if (use.needsNode && use.tie !== "names" && !isBrowsers)
      return `it uses ${labelOf(use.link)}, which may need Node`;
    if (owner || use.tie !== "at load" || use.role === "argument" || !touches(use)) continue;
    if (!specifier)
      return `it changes the global ${labelOf(use.link)}, which server functions could need too`;
    if (use.acts && !isBrowsers && isForNode(path)) return `${labelOf(use.link)} seems to be made for Node`;
  }
  return undefined;
}

function ofGuess(sides: Sides, guess: Guess): Finding {
  const { file, unit, ground, trace, brought } = guess;
  const { server } = sides;
  if (ground === "spare" || trace.browser) return undefined;
  const self: Target = { value: unit, owner: file };
  const leaked = brought.find(({ link }) => server.used.has(link.value) && isWorthHiding(link))?.link;
  if (ground === "offered") {
    const shown = server.used.has(unit) && isWorthHiding(self) ? self : leaked;
    return (
      shown && [
        `the browser gets ${labelOf(shown)}, which server functions use, only because an importer may use any export of this file.`,
        `If ${labelOf(self)} is for the server, do not export it, or move it to a *.server.* file. If it is for the browser, move it to a file with no server function.`,
      ]
    );
  }
  if (leaked) return [`this runs in the browser, and takes the server's ${labelOf(leaked)} there.`];
  const statement = server.statements.get(unit)!;
  if (ground === "copied") {
    // What is put into a shared list is there for the browser to read. What is put into a client's settings may not be.
    const use = serverUses(statement, server).find(
      ({ link, role }) => role === "assigned" || !isData(sides, link),
    );
    if (!use || !(use.link.binding && carriesText(guess))) return undefined;
    return [
      `this sets up ${labelOf(use.link)} on both sides, so the browser gets its text too.`,
      "If it is for the server alone, move it into server.setup(() => { … }). If both sides need it, move it to a file with no server function, and import the value from there.",
    ];
  }
  const value = valueOf(unit);
  const maker = targetNamed(sides, file, isCall(value) ? rootName(value.callee) : undefined);
  if (ground === "unused" && maker && !isData(sides, self) && carriesText(guess))
    return [`nothing uses ${labelOf(self)}, and the browser would run it.`, `Delete it. ${STATE_A_SIDE}`];
  // A component's own script, such as `onMount(…)` or `$: total = …`, is there for the component.
  if (file.inInstance(unit.node)) return undefined;
  const doubt = statement.standsAlone && file.hasServerCode && doubtAbout(sides, statement, guess);
  return doubt ? [`this runs only in the browser, but ${doubt}.`] : undefined;
}

/** A statement that went to the server alone, though it also works on a value that only browser code uses. */
function ofServerStatement({ server, client }: Sides, { file, unit, uses, standsAlone }: Statement): Finding {
  if (!standsAlone || !server.keeps(file, unit) || client.keeps(file, unit)) return undefined;
  const use = uses.find(
    (one) => worksOnPage(one, server, client) && (one.link.owner || (one.acts && !one.via)),
  );
  const why = server.slices.get(file)!.get(unit);
  return (
    use && [`this runs only on the server (${why}), but ${labelOf(use.link)} seems to be the browser's.`]
  );
}

/** `withAuth(server(fn))` wraps the stub, which anyone can bypass. */
function wrappedStubs(sides: Sides, file: FileFacts): Diagnostic[] {
  return file.definitions.list.flatMap(({ call, name }) => {
    const wrapper = holderOf(call);
    const root = wrapper.type === "CallExpression" && wrapper.callee !== call && rootName(calleeOf(wrapper));
    if (!root || /^use[A-Z]/.test(root) || !targetNamed(sides, file, root)?.owner) return [];
    return {
      source: file.module,
      span: wrapper.callee,
      message: `${JSON.stringify(root)} wraps only the browser's stub, so it does not guard the endpoint ${JSON.stringify(name)}.`,
      hint: `To run it on the server, write server(${root}(async (…) => { … })), or use middleware. If it is for the browser, put the stub in a const of its own, and wrap that.`,
    };
  });
}

/** The function at the start of `withRole("admin")(…)`. */
function calleeOf(call: Node): Node {
  return isCall(call) ? calleeOf(call.callee) : call;
}

/** A file that is not cut goes whole to the browser, with any value in it that only server functions use. */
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
      ? [{ source: file.module, span: unit.node, message: finding[0], hint: finding[1] ?? STATE_A_SIDE }]
      : [];
  return [
    ...sides.client.guesses.flatMap((guess) => at(guess, ofGuess(sides, guess))),
    ...[...sides.server.statements.values()].flatMap((one) => at(one, ofServerStatement(sides, one))),
    ...[...sides.files.values()]
      .filter(isShown)
      .flatMap((file) => [...wrappedStubs(sides, file), ...exposedValue(root, sides, file)]),
  ];
}
