/** What may not be split. */
import { placeOf, positionOf, type Diagnostic } from "../diagnostics.ts";
import { isServerFile } from "../project/paths.ts";
import type { Unit } from "../syntax/units.ts";
import type { ClientReach } from "./client-reach.ts";
import { factoryOf } from "../graph/definitions.ts";
import { checkEntryPoint } from "./entry-points.ts";
import type { FileFacts } from "./file-facts.ts";
import { changesItself, isData } from "./mutation.ts";
import { labelOf, type Edge, type Slice } from "./reach.ts";
import type { ServerReach } from "./server-reach.ts";
import { ownUses } from "./statements.ts";
import type { Use } from "./trace.ts";
import { holdsState, linksOf, pathLoadedBy, type Link, type World } from "./values.ts";

export interface Sides extends World {
  server: ServerReach;
  client: ClientReach;
}

/** Compiler macros and runes, which exist only inside a component. */
const COMPONENT_MACRO =
  /^(define(Props|Emits|Model|Slots|Expose|Options)|withDefaults|\$(state|derived|props|bindable|effect))$/;

/** In `<script setup>` and Svelte's instance script, top-level variables are one component's state. */
function componentLocal({ server, client }: Sides, file: FileFacts, unit: Unit): Diagnostic | undefined {
  if (!server.keeps(unit) || !file.inInstance(unit.node) || unit.kind !== "variable") return undefined;
  const isMacro = unit.references.some(({ name }) => COMPONENT_MACRO.test(name));
  const isComponents = client.keeps(unit) || unit.exportedAs.length > 0 || isMacro;
  if (!isComponents || !holdsState({ value: unit, owner: file })) return undefined;
  const mentions = file.mentions(unit);
  const { name, node } = mentions.find((mention) => file.inServerCode(mention.node)) ??
    mentions[0] ?? { name: unit.names[0], node: unit.node };
  return {
    source: file.module,
    span: node,
    message: `server code reads ${JSON.stringify(name)}, a local of the component.`,
    hint: `The server cannot see the browser's variables. Pass ${JSON.stringify(name)} as an argument.`,
  };
}

function sharedAssignment({ server, client }: Sides, file: FileFacts, unit: Unit): Diagnostic | undefined {
  const write = file.mentions(unit).find(({ use }) => use === "write");
  if (!write || !server.keeps(unit) || !client.keeps(unit)) return undefined;
  return {
    source: file.module,
    span: write.node,
    message: `${JSON.stringify(write.name)} is used by both the browser and the server, and is assigned here.`,
    hint: "Each side would have a copy of its own. Keep the variable on one side, and read or change it through a server function.",
  };
}

/** True if the browser has a value only for the statements that hand it to a call or change it. */
function hasNoOtherUse(sides: Sides, file: FileFacts, binding: Unit): boolean {
  const { server, client } = sides;
  const { units, markup } = file.module;
  if (binding.exportedAs.length > 0 || markup?.names.has(binding.names[0]!)) return false;
  const setups = units
    .flatMap((unit) => (server.needed.has(unit) ? [] : (server.statements.get(unit) ?? [])))
    .flatMap(ownUses)
    .filter(({ link, kind, acts }) => link.binding === binding && (kind !== "reads" || acts));
  const others = units.filter((unit) => unit !== binding && (client.keeps(unit) || !server.needed.has(unit)));
  const isUser = (unit: Unit): boolean =>
    (client.keeps(unit) || unit.exportedAs.length > 0) && file.uses(file.outer(unit)).includes(binding);
  if (others.some((unit) => isUser(unit) && !setups.some((use) => use.unit === unit))) return false;

  // The browser also has the value if it loads the value's file for another import.
  const path = pathLoadedBy(sides, file, binding);
  const loadsIt = ([other, slice]: [FileFacts, Slice]): boolean =>
    (other === file ? others : [...slice.keys()]).some((unit) => pathLoadedBy(sides, other, unit) === path);
  // An import of a server file has an error of its own.
  return !path || !(isServerFile(path) || [...client.slices].some(loadsIt));
}

/** The browser must run the statement, and so would set up a copy of a server value that nothing there looks at. */
function strandedSetup(sides: Sides, unit: Unit): Diagnostic | undefined {
  const { server, client } = sides;
  const statement = server.statements.get(unit);
  if (!statement || !client.keeps(unit) || server.needed.has(unit)) return undefined;
  const { file, browser, standsAlone } = statement;
  const isSetup = (use: Use, binding: Unit): boolean => {
    if (changesItself(use)) return standsAlone && !!browser && !binding.from && server.keeps(binding);
    if (use.role === "callee" || !server.needed.has(binding)) return false;
    return use.kind === "changes" ? !use.local : use.kind === "may change" && !isData(sides, use.link);
  };
  const use = ownUses(statement).findLast((one) => {
    const { binding } = one.link;
    return binding && holdsState(one.link) && isSetup(one, binding) && hasNoOtherUse(sides, file, binding);
  });
  if (!use) return undefined;
  const name = labelOf(use.link.binding!);
  const [message, hint] = changesItself(use)
    ? [
        `this statement changes ${name}, which only the server has, but it needs the browser (line ${positionOf(file.module.text, browser!.start).line}).`,
        "Send the value to the server as an argument of a server function, or set it up with no browser code.",
      ]
    : [
        `this call may set up ${name}, which server functions use, but the browser needs the call, and would get ${name} for it alone.`,
        "If it is set-up, move it into server.setup(), and give the browser its result through a server function. If the browser may have the value, move the call to a file with no server function.",
      ];
  return { source: file.module, span: use.link.node, message, hint };
}

export function checkFile(sides: Sides, file: FileFacts): Diagnostic[] {
  return file.module.units.flatMap((unit) => {
    const error = componentLocal(sides, file, unit) ?? sharedAssignment(sides, file, unit);
    return error ?? strandedSetup(sides, unit) ?? [];
  });
}

/** A hint that shows the imports by which a root leads to `edge`, a line each, and then gives the advice. */
export function importChain({ root, client }: Sides, edge: Edge, advice: string): string {
  const lines = [advice];
  for (let step: Edge | undefined = edge; step; step = client.entered.get(step.from)) {
    const { from, span, specifier } = step;
    lines.unshift(`  ${placeOf(root, from.module, span.start)} imports ${JSON.stringify(specifier)}`);
  }
  return ["Import chain:", ...lines].join("\n");
}

/** How to be rid of an import that the browser may not have. */
function adviceFor({ root, client }: Sides, { from, unit }: Edge): string {
  if (unit?.kind === "effect" && unit.from)
    return "Move the import to a file that defines a server function, or to one that only server code imports.";
  const inBrowser = [...client.slices.get(from)!.keys()].flatMap((kept) => from.outer(kept).references);
  const use = unit && from.mentions(unit).find((one) => one.use !== "type" && inBrowser.includes(one));
  if (!use) return "Import it only for use inside a server function, or with import type.";
  return `${JSON.stringify(use.name)} is used outside a server function, at ${placeOf(root, from.module, use.node.start)}. Move that use into one.`;
}

export function checkImports(sides: Sides): Diagnostic[] {
  const isFactory = ({ value, owner }: Link): boolean =>
    !!owner?.definitions.list.some((definition) => definition.unit === value && factoryOf(definition));
  return [...sides.client.violations.values()].flatMap((edge) => {
    const { from, unit, specifier, span } = edge;
    // It has an error that names the right entry point, which may be one that the browser can have.
    if (unit && checkEntryPoint(from, unit).length > 0) return [];
    // The bodies that are given to a wrapper of `server` count as browser code, until its own error is mended.
    if (from.module.units.some((own) => linksOf(sides, from, own).some(isFactory))) return [];
    const message = `the browser would load ${JSON.stringify(specifier)}, which is only for the server.`;
    return { source: from.module, span, message, hint: importChain(sides, edge, adviceFor(sides, edge)) };
  });
}
