/** Code that the server would run, and that uses what a server does not have. */
import { placeOf, type Diagnostic } from "../diagnostics.ts";
import { isInstalled } from "../project/paths.ts";
import { holderOf, isFunction, memberRead, type Node } from "../syntax/ast.ts";
import { PAGE_GLOBALS } from "../graph/definitions.ts";
import { branchesAround, runsAtOnce } from "../syntax/flow.ts";
import { changesItself, effectOf } from "./mutation.ts";
import { asksWhichSide } from "./platform.ts";
import { linksOf } from "./values.ts";
import type { FileFacts } from "./file-facts.ts";
import { labelOf } from "./reach.ts";
import type { Sides } from "./checks.ts";

/** Whether a node is evaluated each time that its module loads. A function may return before it gets there. */
function alwaysRuns(node: Node): boolean {
  for (let holder = node.parent; holder; holder = holder.parent) if (isFunction(holder)) return false;
  return runsAtOnce(node) && branchesAround(node).length === 0;
}

/** Whether a file loads as the server starts: static imports lead to it from a file with endpoints. */
function loadsAtStart({ server, client }: Sides, file: FileFacts): boolean {
  for (let edge; (edge = server.entered.get(file)); file = edge.from)
    if (edge.span !== edge.unit?.from?.node) return false;
  return client.reached.has(file) && file.hasServerCode;
}

/** Whether server code gives the server that global itself, as with jsdom. */
function isProvided(sides: Sides, name: string): boolean {
  return [...sides.server.slices].some(([file, slice]) =>
    [...slice.keys()].some((unit) =>
      linksOf(sides, file, unit).some(
        (link) =>
          /^global(This)?$/.test(link.reference?.name ?? "") &&
          [name, link.reference!.name].includes(link.value as string) &&
          changesItself(effectOf(sides, file, unit, link)),
      ),
    ),
  );
}

/** Top-level code that needs a page would stop the server from starting. */
export function checkServerLoads(root: string, sides: Sides): Diagnostic[] {
  const { server } = sides;
  return [...server.slices].flatMap(([file, slice]) => {
    for (const unit of isInstalled(file.module.path) ? [] : slice.keys()) {
      const region = file.outer(unit);
      const found = region.references.find(
        (reference) =>
          PAGE_GLOBALS.has(reference.name) && file.isGlobal(reference) && alwaysRuns(reference.node),
      );
      if (
        !found ||
        asksWhichSide(file, region) ||
        !loadsAtStart(sides, file) ||
        isProvided(sides, found.name)
      )
        continue;
      const edge = server.entered.get(file);
      const advice = edge
        ? `A file with no server function runs whole on the server, and ${placeOf(root, edge.from.module, edge.span.start)} imports this one for it. Move what the server needs to another file.`
        : `The server has ${labelOf(unit)} (${slice.get(unit)}). Read the value in the browser, and pass it as an argument.`;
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

/** For a server build that is not Vite's. A function that the browser has too may never run on the server, and is left alone. */
export function checkViteEnv(sides: Sides): Diagnostic[] {
  const { server, client } = sides;
  return [...server.slices].flatMap(([file, slice]) => {
    const { path, code } = file.module;
    if (!code.includes("import.meta.env") || isInstalled(path) || !loadsAtStart(sides, file)) return [];
    // A file that asks whether there is one, as in `import.meta.env?.DEV`, knows that there may be none.
    if (/import\.meta\.env\s*(\?|&&|[!=]=)/.test(code)) return [];
    const running = [...slice.keys()].flatMap((unit) =>
      file.outer(unit).landmarks.filter((node) => !client.slices.get(file)?.has(unit) || alwaysRuns(node)),
    );
    return [
      ...[...file.definitions.list, ...file.definitions.setups].flatMap(({ landmarks }) => landmarks),
      ...running,
    ].flatMap((node) => {
      const read = node.type === "MetaProperty" && memberRead(node) === "env" && holderOf(holderOf(node));
      if (!read || read.type !== "MemberExpression") return [];
      return {
        source: file.module,
        span: read,
        message: "server code reads import.meta.env, which only Vite provides.",
        hint: "Read process.env, or build the server with vite build.",
      };
    });
  });
}
