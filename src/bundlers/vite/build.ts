/** Where `vite build` puts things, and the second build that makes the server half. */
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { isAbsolute } from "node:path";
import { setImmediate } from "node:timers/promises";
import {
  build,
  type BuildEnvironmentOptions,
  type InlineConfig,
  type ResolvedConfig,
  type Rolldown,
  type UserConfig,
} from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import type { Settings } from "../../compiler/project/config.ts";
import { counted } from "../../compiler/diagnostics.ts";
import { SERVER_OUTPUT } from "../../compiler/emit/server-output.ts";
import type { SharedCodecs } from "../../compiler/emit/shared-codecs.ts";
import {
  absolute,
  isCacheFile,
  isInstalled,
  isServerFile,
  isSourceFile,
  relativeTo,
  toPosix,
} from "../../compiler/project/paths.ts";
import { mayBeWithin } from "../../compiler/project/real-paths.ts";
import { refuseServerText } from "../server-text.ts";
import { API_ALIAS } from "./modules.ts";
import { writeSite } from "./site.ts";
import { BUNDLER_OPTIONS, USES_ROLLDOWN } from "./versions.ts";

/** The second build's config carries the first one's compiler, and the codecs for all halves. */
export interface ServerBuildConfig extends InlineConfig {
  pu239Compiler?: () => Compiler;
  pu239Codecs?: () => SharedCodecs;
}

export function serverFolder({ outDir }: Settings): string {
  return `${outDir}/server`;
}

/** The user's own `build.outDir` stands, unless the server would then be among the public files. */
export function outDirOf(config: UserConfig, settings: Settings): string {
  const given = config.build?.outDir && absolute(settings.root, config.build.outDir);
  if (config.build?.ssr) return given || serverFolder(settings);
  return given && !mayBeWithin(given, serverFolder(settings)) ? given : `${settings.outDir}/client`;
}

/** Server environments would otherwise inherit the client's `outDir`, and be published with it. */
export function serverOutDirs(
  { environments = {} }: UserConfig,
  settings: Settings,
): UserConfig["environments"] {
  const homeless = Object.entries(environments).filter(
    ([name, options]) => name !== "client" && options.consumer !== "client" && !options.build?.outDir,
  );
  return Object.fromEntries(
    homeless.map(([name]) => [
      name,
      { build: { outDir: name === "ssr" ? serverFolder(settings) : `${settings.outDir}/${name}` } },
    ]),
  );
}

/** Keeps a script that is used as an asset out of a `data:` URL, so that `checkAssets` sees it. */
export function inlineLimitOf({ build: options }: UserConfig): BuildEnvironmentOptions["assetsInlineLimit"] {
  const limit = options?.assetsInlineLimit;
  return (path, content) => {
    // Astro also asks whether to put a compiled chunk into its page, and names that by a relative path.
    if (isAbsolute(path) && (isSourceFile(path) || isCacheFile(path) || isServerFile(toPosix(path))))
      return false;
    return typeof limit === "function"
      ? limit(path, content)
      : limit === undefined
        ? undefined
        : content.length < Number(limit);
  };
}

/** `new URL("./file.ts", import.meta.url)` and a style's `url()` copy a file as it is, and no `load` hook hears of it. */
export async function checkAssets(
  compiler: Compiler,
  root: string,
  bundle: Rolldown.OutputBundle,
): Promise<void> {
  for (const asset of Object.values(bundle)) {
    if (asset.type !== "asset") continue;
    for (const name of asset.originalFileNames) {
      const path = absolute(root, name);
      // A chunk's style sheet goes by the name of its module too.
      if (existsSync(path) && readFileSync(path).equals(Buffer.from(asset.source)))
        await refuseServerText(compiler, toPosix(realpathSync(path)));
    }
  }
}

/** The client's build options mean nothing for the server, so they are replaced, not merged. */
export function makeServerBuild(config: UserConfig, compiler: Compiler): void {
  // Rollup keeps `const` as it is, and has no option for that.
  const { topLevelVar: _, ...common } = SERVER_OUTPUT;
  const options: BuildEnvironmentOptions = {
    ssr: true,
    outDir: serverFolder(compiler.settings),
    emptyOutDir: true,
    copyPublicDir: false,
    sourcemap: true,
    target: "node20",
    [BUNDLER_OPTIONS]: {
      input: { api: API_ALIAS },
      output: USES_ROLLDOWN ? SERVER_OUTPUT : common,
      preserveEntrySignatures: "exports-only",
    },
  };
  Object.assign(config, { build: options, builder: undefined, input: undefined });
  if (config.environments?.ssr)
    config.environments = { ...config.environments, ssr: { ...config.environments.ssr, build: {} } };
}

/** The installed packages that the compiler has had to read, which the server build must bundle. */
export function compiledPackages({ graph, packages }: Compiler): string[] {
  return [
    ...new Set(
      [...graph.modules.keys()].filter(isInstalled).flatMap((path) => packages.of(path)?.name ?? []),
    ),
  ];
}

/** Makes the server's halves, which the analysis keeps, while the bundler's own threads finish the client. */
export async function prepareServer(compiler: Compiler): Promise<void> {
  const analysis = await compiler.analyze();
  for (const path of analysis.errors.length > 0 ? [] : analysis.endpointFiles()) {
    // The bundler's hooks need this thread too.
    await setImmediate();
    analysis.half(path, "server", analysis.sharedCodecs())?.map(path);
  }
}

/** It uses the same config, so that server code has the user's aliases and plugins, as it does in dev. */
export async function buildServer(config: ResolvedConfig, compiler: Compiler): Promise<void> {
  const codecs = (await compiler.analyze()).sharedCodecs();
  const inline: ServerBuildConfig = {
    ...config.inlineConfig,
    mode: config.mode,
    // Its own report would stand in the middle of the client's.
    logLevel: (config.logLevel ?? "info") === "info" ? "warn" : config.logLevel,
    build: { ssr: true },
    pu239Compiler: () => compiler,
    pu239Codecs: () => codecs,
  };
  await build(inline);
  if (config.build.write) writeSite(config, serverFolder(compiler.settings));
  const { length } = (await compiler.analyze()).endpoints;
  const file = relativeTo(config.root, `${serverFolder(compiler.settings)}/api.js`);
  config.logger.info(`${file}  ${counted(length, "server function")}`);
}
