/** Code that the server would run, and that uses what a server does not have. */
import { placeOf, type Diagnostic } from "../diagnostics.ts";
import { isInstalled } from "../project/paths.ts";
import type { Unit } from "../syntax/units.ts";
import { changesItself, effectOf } from "./mutation.ts";
import { pageGlobalAtLoad } from "./platform.ts";
import { linksOf } from "./values.ts";
import type { FileFacts } from "./file-facts.ts";
import { labelOf } from "./reach.ts";
import type { Sides } from "./checks.ts";

/** Whether a file of the user's loads as the server starts: static imports lead to it from a file with endpoints. */
export function loadsAtStart({ server, client }: Sides, file: FileFacts): boolean {
  if (isInstalled(file.module.path)) return false;
  for (let edge; (edge = server.entered.get(file)); file = edge.from)
    if (edge.span !== edge.unit?.from?.node) return false;
  return client.reached.has(file) && file.hasServerCode;
}

/** Whether server code gives the server that global itself, as with jsdom. */
function isProvided(sides: Sides, name: string): boolean {
  const provides = (file: FileFacts, unit: Unit): boolean =>
    linksOf(sides, file, unit)
      .filter(({ reference }) => /^global(This)?$/.test(reference?.name ?? ""))
      .filter(({ reference, value }) => value === name || value === reference!.name)
      .some((link) => changesItself(effectOf(sides, file, unit, link)));
  return [...sides.server.slices].some(([file, slice]) =>
    [...slice.keys()].some((unit) => provides(file, unit)),
  );
}

/** Top-level code that needs a page would stop the server from starting. */
export function checkServerLoads(sides: Sides): Diagnostic[] {
  return [...sides.server.slices].flatMap(([file, slice]) => {
    for (const [unit, reason] of slice) {
      const found = pageGlobalAtLoad(file, unit);
      if (!found || !loadsAtStart(sides, file) || isProvided(sides, found.name)) continue;
      const edge = sides.server.entered.get(file);
      const advice = edge
        ? `A file with no server function runs whole on the server, and ${placeOf(sides.root, edge.from.module, edge.span.start)} imports this one for it. Move what the server needs to another file.`
        : `The server has ${labelOf(unit)} (${reason}). Read the value in the browser, and pass it as an argument.`;
      return {
        source: file.module,
        span: found.node,
        message: `the server would use ${JSON.stringify(found.name)} as it starts, and only the browser has it.`,
        hint: `${advice} If your server has one too, write globalThis.${found.name}.`,
      };
    }
    return [];
  });
}
