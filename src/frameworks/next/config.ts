/** Adds the loader and the inspector to Next's config, beside what the user has there. */
import { fileURLToPath } from "node:url";
import { webpackGraph, type Compilation } from "../../bundlers/last-check/module-graphs.ts";
import { lastCheckAlias } from "../../bundlers/last-check/turbopack.ts";
import type { Compiler } from "../../compiler/compiler.ts";
import type { Config } from "../../compiler/project/config.ts";
import { INSPECTOR_PATH } from "../../dev/inspector/inspector.ts";
import type { LoaderOptions } from "./loader.ts";

interface WebpackCompilation extends Compilation {
  errors: Error[];
  hooks: { finishModules: { tapPromise(name: string, run: () => Promise<void>): void } };
}

interface WebpackPlugin {
  apply(compiler: {
    hooks: { thisCompilation: { tap(name: string, run: (compilation: WebpackCompilation) => void): void } };
  }): void;
}

interface WebpackConfig {
  plugins: WebpackPlugin[];
  module: { rules: unknown[] };
}

type Rewrites = object[] | { beforeFiles?: object[] };

/** The parts of Next's config that the integration reads or adds to. */
export interface NextConfig {
  basePath?: string;
  trailingSlash?: boolean;
  pageExtensions?: string[];
  allowedDevOrigins?: string[];
  transpilePackages?: string[];
  output?: string;
  experimental?: { turbopackServerFastRefresh?: boolean };
  turbopack?: { rules?: object; resolveAlias?: Record<string, unknown> };
  webpack?:
    | ((
        config: WebpackConfig,
        context: { isServer: boolean; dev: boolean; nextRuntime?: string },
      ) => WebpackConfig)
    | null;
  rewrites?: () => Rewrites | Promise<Rewrites>;
  compiler?: { runAfterProductionCompile?: (build: { distDir: string }) => Promise<void> };
}

/** The compiler is absent in a worker, whose parent has it. */
export interface Started {
  address: string;
  compiler?: Compiler;
}

interface Shared {
  /** Next loads its config more than once in a process. Only the first load starts a compiler. */
  started?: Promise<Started>;
  /** What the config gave `withPu239`. A command that has loaded the config finds it here. */
  options?: Config;
}

export const shared = ((globalThis as { [key: symbol]: Shared | undefined })[
  Symbol.for("pu-239.next.config")
] ??= {});

const LOADER = fileURLToPath(new URL("./loader.js", import.meta.url));
const SCRIPT = /\.(?:[cm]?[jt]s|[jt]sx)$/;
/** Every page of the App Router loads this module of Next's, in the layer of the Server Components. */
const PAGES_ENTRY = /next[\\/]dist[\\/](?:esm[\\/])?server[\\/]app-render[\\/]entry-base\.js$/;
const OURS = /(?:^|[\\/])node_modules[\\/]pu-239[\\/]dist[\\/](?!api\.js$)/;
const NEXTS = /(?:^|[\\/])node_modules[\\/]next[\\/]/;

function use(options: LoaderOptions): object[] {
  return [{ loader: LOADER, options }];
}

export function turbopackOf(root: string, { turbopack }: NextConfig): NonNullable<NextConfig["turbopack"]> {
  // Of the installed files, only those that name this package can hold or serve functions.
  const mayMatter = [
    { any: [{ not: "foreign" }, { content: /pu-239/ }, { query: /pu239/ }] },
    { not: { path: OURS } },
  ];
  const rules = [
    { condition: { all: ["browser", ...mayMatter] }, loaders: use({ role: "browser" }) },
    { condition: { all: [{ not: "browser" }, ...mayMatter] }, loaders: use({ role: "server" }) },
    { condition: { all: ["node", { path: PAGES_ENTRY }] }, loaders: use({ role: "pages" }) },
  ];
  // Rules run in order, and ours must come first: it replaces a file's text. No user is likely to have this glob.
  return {
    ...turbopack,
    rules: { "*.{mts,cts,tsx,ts,mjs,cjs,jsx,js}": rules, ...turbopack?.rules },
    resolveAlias: { ...turbopack?.resolveAlias, ...lastCheckAlias(root) },
  };
}

/** Fails a build for the browser in which a file that the loader cannot read, such as MDX, uses `server`. */
function lastCheckPlugin(root: string): WebpackPlugin {
  async function check(compilation: WebpackCompilation): Promise<void> {
    const { refuseUncompiled } = await import("../../bundlers/last-check/uncompiled.ts");
    await refuseUncompiled(root, webpackGraph(compilation)).catch((error: Error) =>
      compilation.errors.push(error),
    );
  }
  return {
    apply: ({ hooks }) =>
      hooks.thisCompilation.tap("pu-239", (compilation) =>
        compilation.hooks.finishModules.tapPromise("pu-239", () => check(compilation)),
      ),
  };
}

export function webpackOf(
  root: string,
  { webpack }: NextConfig,
  address: string,
): NonNullable<NextConfig["webpack"]> {
  return (given, context) => {
    const config = webpack ? webpack(given, context) : given;
    const role = context.isServer ? "webpack-server" : "browser";
    config.module.rules.push({
      enforce: "pre",
      test: SCRIPT,
      exclude: [OURS, NEXTS],
      use: use({ role, address }),
    });
    if (context.nextRuntime === "nodejs")
      config.module.rules.push({ enforce: "pre", test: PAGES_ENTRY, use: use({ role: "pages", address }) });
    if (!context.isServer && !context.dev) config.plugins.push(lastCheckPlugin(root));
    return config;
  };
}

export function rewritesOf({ rewrites }: NextConfig, address: string): NonNullable<NextConfig["rewrites"]> {
  const source = `${INSPECTOR_PATH}/:path*`;
  const inspector = { source, destination: address + source, basePath: false };
  return async () => {
    const own = (await rewrites?.()) ?? [];
    const { beforeFiles = [], ...later } = Array.isArray(own) ? { afterFiles: own } : own;
    return { ...later, beforeFiles: [inspector, ...beforeFiles] };
  };
}
