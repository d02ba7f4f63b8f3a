import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Compiler } from "../../compiler/compiler.ts";
import type { Config } from "../../compiler/project/config.ts";
import type { NextApp } from "./app.ts";
import { rewritesOf, shared, turbopackOf, webpackOf, type NextConfig, type Started } from "./config.ts";
import { ADDRESS_VARIABLE } from "./loader.ts";

/** The second argument of a config that is a function. */
interface PhaseContext<Own> {
  defaultConfig: Own;
}

type ConfigFunction<Own> = (phase: string, context: PhaseContext<Own>) => Own | Promise<Own>;

/** Next does not tell a config its app's folder, which need not be the working folder. The config's file is on the stack. */
function configFolder(): string {
  const file = /(?:\(|at )((?:file:|\/|\w:\\)[^\n]*?next\.config\.[\w.]+?)(?:\?[^:]*)?:\d+/.exec(
    new Error().stack ?? "",
  )?.[1];
  return file ? dirname(file.startsWith("file:") ? fileURLToPath(file) : file) : process.cwd();
}

async function start(folder: string, config: NextConfig, options: Config, isDev: boolean): Promise<Started> {
  const [inherited, owner] = process.env[ADDRESS_VARIABLE]?.split("#") ?? [];
  if (inherited && [process.pid, process.ppid].includes(Number(owner))) return { address: inherited };
  // `next start` loads the config too, and should not pay for the compiler.
  const [{ nextCompiler }, { Session }, { serve, startInspector }] = await Promise.all([
    import("./project.ts"),
    import("./session.ts"),
    import("./service.ts"),
  ]);
  const compiler = await nextCompiler(folder, config, options);
  compiler.settings.isDev = isDev;
  const session = new Session(compiler, isDev);
  const address = await serve(
    session,
    isDev ? await startInspector(session, config.allowedDevOrigins ?? []) : undefined,
  );
  process.env[ADDRESS_VARIABLE] = `${address}#${process.pid}`;
  // This must be done before the bundler decides what it can take from its cache.
  await session.sync();
  if (!isDev) compiler.close();
  return { address, compiler };
}

async function checkBuild(compiler: Compiler): Promise<void> {
  const { checkEndpoint } = await import("../../compiler/emit/framework-checks.ts");
  (await compiler.analyze()).check();
  await checkEndpoint([compiler]);
}

/**
 * Turbopack's Server Fast Refresh updates the App Router's modules in place. In Next 16.5, compiling a proxy or a
 * Pages Router route again puts a route back on the code that it first loaded, so edited functions would never run.
 */
async function canGoStale(compiler: Compiler): Promise<boolean> {
  const { split } = await compiler.analyze();
  return (
    Boolean(process.env.TURBOPACK) &&
    split.mixed.size > 0 &&
    (compiler.framework as NextApp).hasOtherRouters()
  );
}

async function integrate(
  folder: string,
  phase: string,
  own: NextConfig,
  options: Config,
): Promise<NextConfig> {
  const isDev = phase === "phase-development-server";
  // The package must be bundled for the Pages Router too, since the loader fills in one of its files.
  const config = { ...own, transpilePackages: [...(own.transpilePackages ?? []), "pu-239"] };
  shared.options = options;
  if (!isDev && phase !== "phase-production-build" && phase !== "phase-analyze") return config;
  const { address, compiler } = await (shared.started ??= start(folder, own, options, isDev));
  const compiling = {
    ...config,
    turbopack: turbopackOf(folder, own),
    webpack: webpackOf(folder, own, address),
  };
  if (isDev) {
    const inspected =
      own.output === "export" ? compiling : { ...compiling, rewrites: rewritesOf(own, address) };
    return compiler && (await canGoStale(compiler))
      ? { ...inspected, experimental: { turbopackServerFastRefresh: false, ...own.experimental } }
      : inspected;
  }
  const runAfterProductionCompile = async (build: { distDir: string }): Promise<void> => {
    if (compiler) await checkBuild(compiler);
    await own.compiler?.runAfterProductionCompile?.(build);
  };
  return { ...compiling, compiler: { ...own.compiler, runAfterProductionCompile } };
}

/**
 * Compiles the server functions of a Next.js app, under Turbopack and webpack. `nextConfig` may be an object, a
 * promise or a function. `options` are those of `pu-239.config.ts`. The result is a function, so call this last,
 * around any other plugin.
 *
 * @example
 * export default withPu239({ reactStrictMode: true });
 */
export default function withPu239<Own extends object>(
  nextConfig?: Own | Promise<Own> | ConfigFunction<Own>,
  options: Config = {},
): (phase: string, context: PhaseContext<Own>) => Promise<Own> {
  const folder = configFolder();
  return async (phase, context) => {
    const own = await (typeof nextConfig === "function" ? nextConfig(phase, context) : nextConfig);
    return (await integrate(folder, phase, own ?? {}, options)) as Own;
  };
}
