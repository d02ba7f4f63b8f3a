/** What may not be split. */
import { placeOf, positionOf, type Diagnostic } from "../diagnostics.ts";
import { contains } from "../syntax/ast.ts";
import type { Unit } from "../syntax/units.ts";
import type { ClientReach } from "./client-reach.ts";
import { checkEntryPoint } from "./entry-points.ts";
import type { FileFacts } from "./file-facts.ts";
import { labelOf, type Edge, type Slice, type World } from "./reach.ts";
import type { ServerReach } from "./server-reach.ts";
import { holdsFunction, isPrimitiveConstant, isStatement, type Setup } from "./setup.ts";

export interface Sides extends World {
  server: ServerReach;
  client: ClientReach;
}

/** Compiler macros and runes, which exist only inside a component. */
const COMPONENT_MACRO =
  /^(define(Props|Emits|Model|Slots|Expose|Options)|withDefaults|\$(state|derived|props|bindable|effect))$/;

function sharedAssignment(file: FileFacts, unit: Unit): Diagnostic | undefined {
  const write = file.mentions(unit).find(({ use }) => use === "write");
  if (!write) return undefined;
  return {
    source: file.module,
    span: write.node,
    message: `${JSON.stringify(write.name)} is used by both the browser and the server, and is assigned here.`,
    hint: "Each side would have a copy of its own. Keep the variable on one side, and read or change it through a server function.",
  };
}

/** In `<script setup>` and Svelte's instance script, top-level variables are one component's state. */
function componentLocal(file: FileFacts, unit: Unit, shared: boolean): Diagnostic | undefined {
  const { module } = file;
  const inInstance = module.markup?.blocks.some((block) => block.instance && contains(block, unit.node));
  if (
    !inInstance ||
    unit.kind !== "variable" ||
    isPrimitiveConstant(unit) ||
    holdsFunction(unit) ||
    file.isStub(unit)
  )
    return undefined;
  const isState =
    unit.exportedAs.length > 0 || unit.references.some(({ name }) => COMPONENT_MACRO.test(name));
  if (!shared && !isState) return undefined;
  const mentions = file.mentions(unit);
  const { name, node } = mentions.find((mention) => file.inServerFunction(mention.node)) ??
    mentions[0] ?? { name: unit.names[0], node: unit.node };
  return {
    source: module,
    span: node,
    message: `server code reads ${JSON.stringify(name)}, a local of the component.`,
    hint: `The server cannot see the browser's variables. Pass ${JSON.stringify(name)} as an argument.`,
  };
}

/** Whether the browser has a use for a value, besides those in the `ignored` units. */
function isUsedByClient(file: FileFacts, onClient: Slice, target: Unit, ignored: ReadonlySet<Unit>): boolean {
  return (
    onClient.has(target) &&
    (target.exportedAs.length > 0 ||
      target.names.some((name) => file.module.markup?.names.has(name)) ||
      [...onClient.keys()].some((unit) => !ignored.has(unit) && file.uses(file.outer(unit)).includes(target)))
  );
}

/** A server value that the browser would get only to hand it to a call, which may be the value's set-up. */
function leakingCalls(file: FileFacts, server: ServerReach, client: ClientReach): Diagnostic[] {
  const onClient = client.slices.get(file)!;
  const setups = [...(server.setups.get(file) ?? [])];
  const isLeaked = (target: Unit): boolean => {
    if (!server.needed.has(target) || client.loadsApartFrom(file, target)) return false;
    const settingUp = setups.flatMap(([statement, { targets, handed, running }]) =>
      !server.needed.has(statement) && (targets.has(target) || handed.has(target)) ? [...running] : [],
    );
    return !isUsedByClient(file, onClient, target, new Set(settingUp));
  };
  return setups.flatMap(([statement, { handed }]) => {
    const isCandidate = onClient.has(statement) && !server.needed.has(statement);
    const [target, span] = (isCandidate && [...handed].find(([unit]) => isLeaked(unit))) || [];
    if (!target || !span) return [];
    return {
      source: file.module,
      span,
      message: `this call may set up ${labelOf(target)}, which server functions use, but the browser needs the call, and would get ${labelOf(target)} for it alone.`,
      hint: "If it is set-up, make it a statement of its own, and give the browser its result through a server function. If the browser may have the value, move the call to a file with no server function.",
    };
  });
}

/** A statement that needs the browser, and would change a copy that no other browser code looks at. */
function strandedSetup(
  file: FileFacts,
  setup: Setup,
  onServer: Slice,
  onClient: Slice,
): Diagnostic | undefined {
  const { changed, running, browser } = setup;
  const [target, span] =
    [...changed].find(
      ([unit]) =>
        unit.kind !== "import" && onServer.has(unit) && !isUsedByClient(file, onClient, unit, running),
    ) ?? [];
  if (!target || !span) return undefined;
  const { line } = positionOf(file.module.text, browser!.start);
  return {
    source: file.module,
    span,
    message: `this statement changes ${labelOf(target)}, which only the server has, but it needs the browser (line ${line}).`,
    hint: "Send the value to the server as an argument of a server function, or set it up with no browser code.",
  };
}

export function checkFile(file: FileFacts, server: ServerReach, client: ClientReach): Diagnostic[] {
  const onServer = server.slices.get(file)!;
  const onClient = client.slices.get(file);
  if (!onClient) return [];
  const errors = [...onServer.keys()].flatMap(
    (unit) =>
      componentLocal(file, unit, onClient.has(unit)) ??
      (onClient.has(unit) ? sharedAssignment(file, unit) : undefined) ??
      [],
  );
  for (const [statement, setup] of server.setups.get(file) ?? []) {
    const isLeftOut = !onServer.has(statement) && (isStatement(file, statement) || !onClient.has(statement));
    const error = isLeftOut && setup.browser && strandedSetup(file, setup, onServer, onClient);
    if (error) errors.push(error);
  }
  return [...errors, ...leakingCalls(file, server, client)];
}

/** The imports by which a root leads to `edge`, a line each. */
function importChain(root: string, client: ClientReach, edge: Edge): string[] {
  const lines: string[] = [];
  for (let step: Edge | undefined = edge; step; step = client.entered.get(step.from)) {
    lines.unshift(
      `  ${placeOf(root, step.from.module, step.span.start)} imports ${JSON.stringify(step.specifier)}`,
    );
  }
  return lines;
}

export function checkImports(root: string, client: ClientReach): Diagnostic[] {
  const edges = new Map(client.violations.toReversed().map((edge) => [edge.span, edge]));
  return [...edges.values()].flatMap((edge) => {
    const { from, unit, specifier, span } = edge;
    // It has an error that names the right entry point, which may be one that the browser can have.
    if (unit && checkEntryPoint(from, unit).length > 0) return [];
    const use =
      unit &&
      from
        .mentions(unit)
        .find(
          ({ node, use: how }) =>
            how !== "type" &&
            !from.inServerFunction(node) &&
            [...client.slices.get(from)!.keys()].some((kept) => contains(kept.node, node)),
        );
    const advice = use
      ? `${JSON.stringify(use.name)} is used outside a server function, at ${placeOf(root, from.module, use.node.start)}. Move that use into one.`
      : unit?.kind === "effect" && unit.from
        ? "Move the import to a file that defines a server function, or to one that only server code imports."
        : "Import it only for use inside a server function, or with import type.";
    return {
      source: from.module,
      span,
      message: `the browser would load ${JSON.stringify(specifier)}, which is only for the server.`,
      hint: ["Import chain:", ...importChain(root, client, edge), advice].join("\n"),
    };
  });
}
