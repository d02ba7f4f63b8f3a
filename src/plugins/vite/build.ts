/** Where `vite build` puts things, and the second build that makes the server half. */
import {
  build,
  type BuildEnvironmentOptions,
  type InlineConfig,
  type ResolvedConfig,
  type UserConfig,
} from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import type { Settings } from "../../compiler/config.ts";
import { SERVER_OUTPUT } from "../../compiler/emit/server-output.ts";
import { absolute, isInstalled } from "../../compiler/paths.ts";
import { API_ALIAS } from "./modules.ts";

/** The second build's config carries the first one's compiler. */
export interface ServerBuildConfig extends InlineConfig {
  pu239Compiler?: () => Compiler;
}

export function serverFolder({ outDir }: Settings): string {
  return `${outDir}/server`;
}

/** The user's own `build.outDir` stands, unless the server would then be among the public files. */
export function outDirOf(config: UserConfig, settings: Settings): string {
  const given = config.build?.outDir && absolute(settings.root, config.build.outDir);
  if (config.build?.ssr) return given || serverFolder(settings);
  return given && !`${serverFolder(settings)}/`.startsWith(`${given}/`) ? given : `${settings.outDir}/client`;
}

/** The client's build options mean nothing for the server, so they are replaced, not merged. */
export function makeServerBuild(config: UserConfig, compiler: Compiler): void {
  const options: BuildEnvironmentOptions = {
    ssr: true,
    outDir: serverFolder(compiler.settings),
    emptyOutDir: true,
    copyPublicDir: false,
    sourcemap: true,
    target: "node20",
    rolldownOptions: {
      input: { api: API_ALIAS },
      output: SERVER_OUTPUT,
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

/** It uses the same config, so that server code has the user's aliases and plugins, as it does in dev. */
export async function buildServer(config: ResolvedConfig, compiler: Compiler): Promise<void> {
  const inline: ServerBuildConfig = {
    ...config.inlineConfig,
    mode: config.mode,
    build: { ssr: true },
    pu239Compiler: () => compiler,
  };
  await build(inline);
}
