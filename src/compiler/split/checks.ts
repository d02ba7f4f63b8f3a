/** What may not be split. */
import { placeOf, positionOf, type Diagnostic } from "../diagnostics.ts";
import { isServerFile } from "../project/paths.ts";
import { contains } from "../syntax/ast.ts";
import type { Unit } from "../syntax/units.ts";
import type { ClientReach } from "./client-reach.ts";
import { factoryOf } from "../graph/definitions.ts";
import { checkEntryPoint } from "./entry-points.ts";
import type { FileFacts } from "./file-facts.ts";
import { changesItself, isData } from "./mutation.ts";
import { labelOf, type Edge } from "./reach.ts";
import type { ServerReach } from "./server-reach.ts";
import { ownUses, type Statement } from "./statements.ts";
import type { Use } from "./trace.ts";
import { holdsState, linksOf, type Link, type World } from "./values.ts";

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
  if (!file.inInstance(unit.node) || unit.kind !== "variable" || !holdsState({ value: unit, owner: file }))
    return undefined;
  const isState =
    unit.exportedAs.length > 0 || unit.references.some(({ name }) => COMPONENT_MACRO.test(name));
  if (!shared && !isState) return undefined;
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

/** True if the browser has a value only for the statements that hand it to a call or change it. */
function hasNoOtherUse({ server, client, graph }: Sides, file: FileFacts, binding: Unit): boolean {
  const isSetup = ({ link, kind, acts }: Use): boolean =>
    link.binding === binding && (kind !== "reads" || acts);
  const others = file.module.units.filter(
    (unit) => unit !== binding && (client.keeps(file, unit) || !server.needed.has(unit)),
  );
  const statements = others.flatMap((unit) =>
    server.needed.has(unit) ? [] : (server.statements.get(unit) ?? []),
  );
  const ignored = statements.flatMap(ownUses).flatMap((use) => (isSetup(use) ? use.unit : []));
  const isUser = (unit: Unit): boolean =>
    (client.keeps(file, unit) || unit.exportedAs.length > 0) &&
    !ignored.includes(unit) &&
    file.uses(file.outer(unit)).includes(binding);
  if (
    binding.exportedAs.length > 0 ||
    file.module.markup?.names.has(binding.names[0]!) ||
    others.some(isUser)
  )
    return false;
  const [path] = binding.from ? graph.paths(file.module, binding.from.specifier) : [];
  const loadsIt = (other: FileFacts, unit: Unit): boolean =>
    !!unit.from && !other.isErased(unit) && graph.paths(other.module, unit.from.specifier)[0] === path;
  const isLoaded = (other: FileFacts): boolean =>
    (other === file ? others : [...client.slices.get(other)!.keys()]).some((unit) => loadsIt(other, unit));
  // An import of a server file has an error of its own.
  return !path || !(isServerFile(path) || [...client.slices.keys()].some(isLoaded));
}

/** The browser must run the statement, and so would set up a copy of a server value that nothing there looks at. */
function strandedSetup(sides: Sides, statement: Statement): Diagnostic | undefined {
  const { file, unit, browser, standsAlone } = statement;
  const { server, client } = sides;
  if (!client.keeps(file, unit) || server.needed.has(unit)) return undefined;
  const isStranded = (use: Use): boolean => {
    const { binding } = use.link;
    if (!binding || !holdsState(use.link)) return false;
    const isSetup = changesItself(use)
      ? standsAlone && browser && !binding.from && server.keeps(file, binding)
      : use.role !== "callee" &&
        server.needed.has(binding) &&
        (use.kind === "changes" ? !use.local : use.kind === "may change" && !isData(sides, use.link));
    return !!isSetup && hasNoOtherUse(sides, file, binding);
  };
  const use = ownUses(statement).findLast(isStranded);
  if (!use) return undefined;
  const [source, span, name] = [file.module, use.link.node, labelOf(use.link.binding!)];
  return changesItself(use)
    ? {
        source,
        span,
        message: `this statement changes ${name}, which only the server has, but it needs the browser (line ${positionOf(source.text, browser!.start).line}).`,
        hint: "Send the value to the server as an argument of a server function, or set it up with no browser code.",
      }
    : {
        source,
        span,
        message: `this call may set up ${name}, which server functions use, but the browser needs the call, and would get ${name} for it alone.`,
        hint: "If it is set-up, move it into server.setup(), and give the browser its result through a server function. If the browser may have the value, move the call to a file with no server function.",
      };
}

export function checkFile(sides: Sides, file: FileFacts): Diagnostic[] {
  const { server, client } = sides;
  return (client.slices.has(file) ? file.module.units : []).flatMap((unit) => {
    const statement = server.statements.get(unit);
    const isShared = client.keeps(file, unit);
    const error = server.keeps(file, unit)
      ? (componentLocal(file, unit, isShared) ?? (isShared ? sharedAssignment(file, unit) : undefined))
      : undefined;
    return error ?? (statement && strandedSetup(sides, statement)) ?? [];
  });
}

/** The imports by which a root leads to `edge`, a line each. */
export function importChain(root: string, client: ClientReach, edge: Edge): string[] {
  const lines: string[] = [];
  for (let step: Edge | undefined = edge; step; step = client.entered.get(step.from)) {
    lines.unshift(
      `  ${placeOf(root, step.from.module, step.span.start)} imports ${JSON.stringify(step.specifier)}`,
    );
  }
  return lines;
}

export function checkImports(root: string, sides: Sides): Diagnostic[] {
  const { client } = sides;
  const isFactory = ({ value, owner }: Link): boolean =>
    !!owner?.definitions.list.some((definition) => definition.unit === value && factoryOf(definition));
  const edges = new Map(client.violations.toReversed().map((edge) => [edge.span, edge]));
  return [...edges.values()].flatMap((edge) => {
    const { from, unit, specifier, span } = edge;
    // It has an error that names the right entry point, which may be one that the browser can have.
    if (unit && checkEntryPoint(from, unit).length > 0) return [];
    // The bodies that are given to a wrapper of `server` count as browser code, until its own error is mended.
    if (from.module.units.some((own) => linksOf(sides, from, own).some(isFactory))) return [];
    const use =
      unit &&
      from
        .mentions(unit)
        .find(
          ({ node, use: how }) =>
            how !== "type" &&
            !from.inServerCode(node) &&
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
