import { Compiler } from "../../dist/compiler/compiler.js";
import { settingsOf, type Config } from "../../dist/compiler/project/config.js";
import { onCleanup, type Project } from "../support/project.ts";
import "../support/warm-checker.ts";

/** The compiler with no bundler around it, which is quicker where no half is run. */
export function openCompiler(project: Project, config: Config = {}): Compiler {
  const compiler = new Compiler(settingsOf(project.root, { roots: ["src/main.ts"], ...config }));
  onCleanup(() => compiler.close());
  return compiler;
}

/** Each endpoint's id, by its name. */
export async function currentIds(compiler: Compiler): Promise<Record<string, string>> {
  compiler.refresh();
  const { functions } = (await compiler.analyze()).manifest();
  return Object.fromEntries(functions.map(({ name, id }) => [name, id]));
}

/** The ids that a compiler which has seen nothing before gives. */
export async function coldIds(project: Project, config?: Config): Promise<Record<string, string>> {
  const compiler = openCompiler(project, config);
  return currentIds(compiler).finally(() => compiler.close());
}
