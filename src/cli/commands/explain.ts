import { existsSync, realpathSync } from "node:fs";
import type { Analysis } from "../../compiler/analysis.ts";
import { positionOf, UserError } from "../../compiler/diagnostics.ts";
import { absolute, isServerFile, isSourceFile } from "../../compiler/project/paths.ts";
import type { FileFacts } from "../../compiler/split/file-facts.ts";
import type { Unit } from "../../compiler/syntax/units.ts";
import { columns, type Command } from "../command.ts";
import { print, printWarning } from "../output.ts";
import { readProject } from "../project.ts";

function describeUnit({ module }: FileFacts, { kind, names, exportedAs, node }: Unit): string {
  const named = names.length > 0 ? names : exportedAs;
  if (named.length > 0 && kind !== "effect")
    return `${kind === "import" ? "import " : names.length > 0 ? "" : "export "}${named.join(", ")}`;
  return module.code
    .slice(node.start, node.end)
    .replace(/\s+/g, " ")
    .replace(/^(.{40}).+/, "$1…");
}

function decisions({ split }: Analysis, file: FileFacts): string {
  const rows = file.module.units.map((unit) => {
    const client = split.client.slices.get(file)?.get(unit);
    const server = split.server.slices.get(file)?.get(unit);
    const side = client && server ? "both" : client ? "client" : server ? "server" : "neither";
    const why =
      client && server
        ? `client: ${client}; server: ${server}`
        : (client ?? server ?? "only server() calls, or nothing, use it");
    return [String(positionOf(file.module.text, unit.node.start).line), describeUnit(file, unit), side, why];
  });
  return columns([["LINE", "WHAT", "SIDE", "WHY"], ...rows]);
}

function explainSplit(analysis: Analysis, file: FileFacts): void {
  // The table comes first, since it is most needed when the split is an error.
  print(`${decisions(analysis, file)}\n`);
  if (!analysis.split.client.reached.has(file)) {
    const forms = analysis.endpointFiles().includes(file.module.path)
      ? ', except those with "form: true"'
      : "";
    print(`No client root reaches this file, so its functions are not endpoints${forms}.\n`);
  }
  for (const side of ["client", "server"] as const) {
    const half = analysis.half(file.module.path, side);
    print(
      `// ---- ${side} half ----\n${
        half?.code
          .replaceAll("\r", "")
          .replace(/\n\s*\n/g, "\n\n")
          .trim() ?? "// none"
      }\n`,
    );
  }
}

/** An Astro component is not split, but each of its scripts may be. */
function explainPage(analysis: Analysis, { module }: FileFacts): void {
  print("The front matter and the template run only on the server, so no function in them is an endpoint.\n");
  for (const [index, { path }] of module.browserModules.entries()) {
    const { line } = positionOf(module.text, module.markup!.browserScripts[index]!.start);
    const script = analysis.mixedFile(path);
    print(
      `The script at line ${line} ${script ? "is split:" : "has no server function, so it is not split."}\n`,
    );
    if (script) explainSplit(analysis, script);
  }
  analysis.check();
}

export const explain: Command = {
  words: "FILE [ROOT...]",
  count: [1, Infinity],
  about: "Print both halves of a file, and why each top-level declaration went where it did.",
  flags: {},
  async run({ words: [name, ...roots] }) {
    if (!existsSync(name!)) throw new UserError(`cannot find the file ${JSON.stringify(name)}.`);
    if (!isSourceFile(name!)) throw new UserError(`${JSON.stringify(name)} is not a source file.`);
    const path = absolute(".", realpathSync(name!));
    const { compiler, hasRoots } = await readProject(roots);
    const analysis = await compiler
      .include(path, hasRoots || isServerFile(path) ? "render" : "client")
      .finally(() => compiler.close());
    for (const warning of analysis.newWarnings()) printWarning(warning);
    const { files, client, server } = analysis.split;
    const file = files.get(path);
    if (file?.module.markup?.serverOnly) return explainPage(analysis, file);
    if (!file || !analysis.mixedFile(path)) {
      analysis.check();
      const sides = [
        file && client.reached.has(file) && "the browser",
        file && server.slices.has(file) && "the server",
      ].filter(Boolean);
      return print(
        `${name} has no server function, so it is not split. ${sides.length > 0 ? `All of it goes to ${sides.join(" and ")}.` : "No root reaches it."}`,
      );
    }
    explainSplit(analysis, file);
  },
};
