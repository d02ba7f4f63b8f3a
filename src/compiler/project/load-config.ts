import { isUtf8 } from "node:buffer";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isDeepStrictEqual, stripVTControlCharacters } from "node:util";
import { checkConfig, settingsOf, type Config, type Settings } from "./config.ts";
import { UserError } from "../diagnostics.ts";
import { findConfigs } from "./find-config.ts";
import { absolute, relativeTo } from "./paths.ts";
import { NOT_UTF8, readExactText, readJson } from "./read-text.ts";

let loads = 0;

/** Node 20 cannot import TypeScript, so the config is bundled first. */
async function importConfig(path: string): Promise<Record<string, unknown>> {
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
  return import(`data:text/javascript;base64,${Buffer.from(code).toString("base64")}`);
}

/** The bundler meets a damaged package.json with a crash report, so it is read here first. */
function checkPackageJson(path: string): void {
  if (!existsSync(path)) return;
  readJson(path);
  if (!isUtf8(readFileSync(path))) throw new UserError(`cannot read ${path}: it is not UTF-8. ${NOT_UTF8}`);
}

/** A config's paths are relative to its own file, which need not be in the root. */
function withWholePaths(config: Config, folder: string): Config {
  const whole = { ...config };
  for (const key of ["outDir", "transport", "types", "serverTypes", "format", "handler", "routes"] as const) {
    const path = config[key];
    if (typeof path === "string") whole[key] = absolute(folder, path);
  }
  if (config.roots) whole.roots = config.roots.map((path) => absolute(folder, path));
  for (const [from, to] of Object.entries(config.alias ?? {}))
    if (to.startsWith(".")) whole.alias = { ...whole.alias, [from]: absolute(folder, to) };
  return whole;
}

async function readConfigFile(root: string, path: string): Promise<Config> {
  const name = relativeTo(root, path);
  checkPackageJson(`${dirname(path)}/package.json`);
  const exports = await importConfig(path).catch((error: Error) => {
    throw new UserError(`cannot load ${name}: ${stripVTControlCharacters(error.message)}`);
  });
  const config = checkConfig(exports.default, name);
  if (exports.handler !== undefined && config.handler === undefined)
    throw new UserError(`${name}: only the default export is read, so "handler" must be a key of that.`);
  return withWholePaths(config, dirname(path));
}

async function readConfig(root: string, bundlerFolder?: string): Promise<Config> {
  checkPackageJson(`${root}/package.json`);
  const paths = findConfigs(root, bundlerFolder);
  const [config = {}, ...others] = await Promise.all(paths.map((path) => readConfigFile(root, path)));
  // Two files that say the same leave no doubt, as when tsc has compiled one to the other.
  if (others.some((other) => !isDeepStrictEqual(other, config)))
    throw new UserError(`found ${paths.join(" and ")}, which differ. Keep one of them.`);
  return config;
}

/**
 * The config of the project in `folder`, if it has one, with `overrides` on top. `bundlerFolder` holds the bundler's
 * own config file, beside which ours is looked for too.
 */
export async function loadSettings(
  folder: string,
  overrides: Config = {},
  where = "the pu-239 plugin's options",
  bundlerFolder?: string,
): Promise<Settings> {
  const root = absolute(folder, realpathSync(folder));
  const config = await readConfig(root, bundlerFolder);
  const given = checkConfig(overrides, where);
  const settings = settingsOf(root, { ...config, ...given });
  if (
    config.handler &&
    typeof given.handler === "object" &&
    !isDeepStrictEqual(config.handler, given.handler)
  )
    console.warn(
      `warning: "handler" in ${where} replaces all of the config file's "handler", so the middleware and limits there do not apply. Keep the handler's options in one place.`,
    );
  return settings;
}

/** For where the build is needed but the source files that the config names may be gone. */
export async function configuredOutDir(folder: string): Promise<string> {
  const root = absolute(folder, realpathSync(folder));
  return absolute(root, (await readConfig(root)).outDir ?? "dist");
}
