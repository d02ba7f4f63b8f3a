/** Gets the JSON Schemas of procedures' inputs. They are values, so the code that makes them has to run. */
import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Analysis } from "../../compiler/analysis.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import { EnvFileError, envFiles, readEnv } from "../../server/node/env-files.ts";
import { printWarning } from "../output.ts";
import type { InputSchemas, Report } from "./child.ts";

/** A module may wait at its top level for a database that is not there. */
const LOAD_SECONDS = 60;

function cannotLoad(reason: string): UserError {
  return new UserError(
    `cannot load the server's code, which has the schemas of its procedures:\n\n${reason.trim()}\n\n` +
      "Its top-level code has to run for this, though server.setup does not. Set the variables that it needs, or move that work into server.setup. With --types-only, no code is loaded and the schemas' constraints are left out.",
  );
}

function environment(): NodeJS.ProcessEnv {
  try {
    return { ...process.env, ...readEnv(envFiles(["."], "production"), process.env, printWarning) };
  } catch (error) {
    throw error instanceof EnvFileError ? cannotLoad(error.message) : error;
  }
}

export async function schemasOfBuild(apiFile: string): Promise<InputSchemas> {
  if (!existsSync(apiFile)) throw cannotLoad(`There is no ${apiFile}.`);
  const child = fork(new URL("./child.js", import.meta.url), [apiFile], {
    env: environment(),
    execArgv: ["--enable-source-maps"],
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  let printed = "";
  child.stderr!.setEncoding("utf8").on("data", (text: string) => (printed = (printed + text).slice(-4000)));
  let timer: NodeJS.Timeout | undefined;
  const report = await Promise.race<Report>([
    once(child, "message").then(([message]) => message as Report),
    once(child, "close").then(([code]) => ({ failure: `It exited with the code ${code}.\n${printed}` })),
    new Promise((resolve) => {
      timer = setTimeout(resolve, LOAD_SECONDS * 1000, {
        failure: `It was still loading after ${LOAD_SECONDS} s.`,
      });
    }),
  ]).finally(() => {
    clearTimeout(timer);
    child.kill("SIGKILL");
    child.stderr!.destroy();
  });
  if ("failure" in report) throw cannotLoad(report.failure);
  return report.schemas;
}

/** `ids` are those of the procedures. Only their files are loaded, with what those import. */
export async function schemasOfSource(
  compiler: Compiler,
  analysis: Analysis,
  ids: ReadonlySet<string>,
): Promise<InputSchemas> {
  const { bundleProcedures } = await import("../../compiler/emit/procedures-bundle.ts");
  const functions = analysis.endpoints.filter(({ id }) => ids.has(String(id)));
  // It must be inside the app to find the app's packages, and no watcher looks into node_modules.
  const { root } = compiler.settings;
  const parent = existsSync(join(root, "node_modules")) ? join(root, "node_modules") : root;
  const dir = mkdtempSync(join(parent, ".pu-239-schemas-"));
  try {
    await bundleProcedures(compiler, analysis, functions, dir).catch((error: Error) => {
      throw cannotLoad(error.message);
    });
    return await schemasOfBuild(join(dir, "api.js"));
  } finally {
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  }
}
