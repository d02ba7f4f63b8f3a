import { isUtf8 } from "node:buffer";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { checkConfig, CONFIG_FILES, settingsOf, type Config, type Settings } from "./config.ts";
import { UserError } from "../diagnostics.ts";
import { absolute, relativeTo } from "./paths.ts";
import { NOT_UTF8, readExactText, readJson } from "./read-text.ts";

let loads = 0;

/** Node 20 cannot import TypeScript, so the config is bundled first. */
async function importConfig(path: string): Promise<unknown> {
  const { build } = await import("rolldown");
  const { output } = await build({
    input: path,
    platform: "node",
    write: false,
    logLevel: "silent",
    tsconfig: false,
    resolve: { alias: { "pu-239/config": fileURLToPath(new URL("../../config.js", import.meta.url)) } },
    plugins: [{ name: "text", load: (id) => (id === path ? readExactText(id) : null) }],
    transform: {
      define: {
        "import.meta.url": JSON.stringify(pathToFileURL(path).href),
        "import.meta.dirname": JSON.stringify(dirname(path)),
      },
    },
    output: { codeSplitting: false },
  });
  // The count makes each load a new module, so that the config can read an environment that has changed.
  const code = `${output[0].code}\n// ${++loads}`;
  return (
    (await import(`data:text/javascript;base64,${Buffer.from(code).toString("base64")}`)) as {
      default?: unknown;
    }
  ).default;
}

/** The bundler meets a damaged package.json with a crash report, so it is read here first. */
function checkPackageJson(path: string): void {
  if (!existsSync(path)) return;
  readJson(path);
  if (!isUtf8(readFileSync(path))) throw new UserError(`cannot read ${path}: it is not UTF-8. ${NOT_UTF8}`);
}

async function readConfig(root: string): Promise<Config> {
  checkPackageJson(`${root}/package.json`);
  const path = CONFIG_FILES.map((name) => `${root}/${name}`).find((candidate) => existsSync(candidate));
  const exported = path
    ? await importConfig(path).catch((error: Error) => {
        throw new UserError(
          `cannot load ${relativeTo(root, path)}: ${stripVTControlCharacters(error.message)}`,
        );
      })
    : {};
  return checkConfig(exported, relativeTo(root, path ?? root));
}

/** The config file in `folder`, if there is one, with `overrides` on top. */
export async function loadSettings(
  folder: string,
  overrides: Config = {},
  where = "the pu-239 plugin's options",
): Promise<Settings> {
  const root = absolute(folder, realpathSync(folder));
  return settingsOf(root, { ...(await readConfig(root)), ...checkConfig(overrides, where) });
}

/** For where the build is needed but the source files that the config names may be gone. */
export async function configuredOutDir(folder: string): Promise<string> {
  const root = absolute(folder, realpathSync(folder));
  return absolute(root, (await readConfig(root)).outDir ?? "dist");
}
