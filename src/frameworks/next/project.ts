/** Makes the compiler of a Next.js app, for its build and for the commands that read source. */
import { createRequire } from "node:module";
import { Compiler } from "../../compiler/compiler.ts";
import type { Config } from "../../compiler/project/config.ts";
import { loadSettings } from "../../compiler/project/load-config.ts";
import { absolute } from "../../compiler/project/paths.ts";
import { NextApp } from "./app.ts";
import { shared, type NextConfig } from "./config.ts";

/** Turbopack's aliases for the app's own files. `"@ui/*": "./ui/*"` becomes an alias of the prefix. */
function aliasesOf(root: string, { turbopack }: NextConfig): Record<string, string> {
  const prefix = (pattern: string): string => pattern.replace(/\/\*$/, "");
  return Object.fromEntries(
    Object.entries(turbopack?.resolveAlias ?? {}).flatMap(([from, to]) =>
      typeof to === "string" && to.startsWith(".") ? [[prefix(from), absolute(root, prefix(to))]] : [],
    ),
  );
}

export async function nextCompiler(folder: string, config: NextConfig, options: Config): Promise<Compiler> {
  const settings = await loadSettings(folder, options, "the options of withPu239");
  const { root, endpoint } = settings;
  const route = endpoint.replace(/\/$/, "");
  // Next serves a route under the app's base path, and redirects a request whose last slash is not as configured.
  if (endpoint.startsWith("/"))
    settings.endpoint = `${config.basePath ?? ""}${route}${config.trailingSlash ? "/" : ""}` || "/";
  settings.alias = { ...aliasesOf(root, config), ...settings.alias };
  settings.rendering = {};
  return new Compiler(settings, undefined, new NextApp(root, route, config.pageExtensions));
}

/** Resolves with undefined if the app's config does not use `withPu239`. */
export async function openNextApp(root: string): Promise<Compiler | undefined> {
  const { default: loadConfig } = createRequire(`${root}/`)("next/dist/server/config") as {
    default: (phase: string, root: string, options: object) => Promise<NextConfig>;
  };
  const config = await loadConfig("phase-info", root, { silent: true });
  return shared.options && nextCompiler(root, config, shared.options);
}
