import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { Runs } from "../../bundlers/vite/runs.ts";
import { UserError } from "../../compiler/diagnostics.ts";
import type { Config } from "../../compiler/project/config.ts";
import { configCandidates } from "../../compiler/project/find-config.ts";
import { loadSettings } from "../../compiler/project/load-config.ts";
import { isSourceFile, toPosix } from "../../compiler/project/paths.ts";
import { mountEndpoint } from "./endpoint.ts";
import { nitroPlugin } from "./nitro-modules.ts";
import { NitroReload } from "./nitro-reload.ts";
import type { Nitro, Nuxt } from "./nuxt-api.ts";
import { COMPILER } from "./open.ts";
import { NuxtProject } from "./project.ts";
import { SharedModules } from "./shared-modules.ts";
import { tsconfigPath } from "./tsconfig.ts";
import { vitePlugins } from "./vite-plugins.ts";

const ownFile = (path: string): string => toPosix(fileURLToPath(new URL(path, import.meta.url)));

function checkBuilders({ options: { builder, _nitroMajor: nitro = 2 } }: Nuxt): void {
  if (typeof builder === "string" && !builder.includes("vite"))
    throw new UserError(`pu-239/nuxt needs Nuxt's Vite builder, and this app uses ${builder}.`);
  if (nitro !== 2) throw new UserError(`pu-239/nuxt needs Nitro 2, and this app uses Nitro ${nitro}.`);
}

/**
 * The Nuxt module. It compiles the app's server functions, and mounts their endpoint in Nitro.
 *
 * @example
 * export default defineNuxtConfig({ modules: ["pu-239/nuxt"] });
 */
export default async function pu239(options: Config | undefined, host: object): Promise<void> {
  const nuxt = host as Nuxt;
  const { rootDir, dev, app } = nuxt.options;
  const settings = await loadSettings(rootDir, options, "the pu-239 module's options");
  const route = settings.endpoint;
  if (route.startsWith("/")) settings.endpoint = posix.join("/", app.baseURL, route);
  settings.rendering = { pageModule: ownFile("./page.js") };
  settings.tsconfig = tsconfigPath(nuxt);
  nuxt.options.watch.push(...configCandidates(settings.root));

  const project = new NuxtProject(nuxt, settings);
  const { compiler } = project;
  const shared = new SharedModules(project);
  const reload = dev ? new NitroReload(nuxt, project, shared) : undefined;
  const runs = new Runs();
  let nitro: Nitro;
  Object.assign(nuxt, { [COMPILER]: compiler });
  nuxt.hook("close", () => compiler.close());
  nuxt.hook("build:before", () => checkBuilders(nuxt));
  nuxt.hook("nitro:init", (made) => void (nitro = made));
  nuxt.hook("vite:extend", async ({ config }) => {
    // Were the type check left to the build's first hook, Vite would report that hook as slow.
    if (!dev) (await compiler.analyze()).check();
    config.plugins.unshift(...vitePlugins(runs, project, shared, async () => reload?.current()));
  });

  nuxt.hook("nitro:config", ({ externals, esbuild, rollupConfig }) => {
    // Nitro would leave installed packages for Node to load, and these must be compiled.
    externals.inline.push(ownFile("../../"), ...compiler.packages.usersFrom(settings.root));
    // Function ids are bigint literals, which Nitro's default target of ES2019 does not have.
    esbuild.options.supported = { bigint: true, ...esbuild.options.supported };
    const reloading = reload?.nitroPlugin((analysis) => mountEndpoint(nitro, route, settings, analysis));
    rollupConfig.plugins.unshift(...(reloading ? [reloading] : []), nitroPlugin(project));
  });

  nuxt.hook("nitro:build:before", async () => {
    const analysis = dev ? undefined : await compiler.analyze();
    if (analysis?.split.mixed.size === 0) return;
    if (analysis) mountEndpoint(nitro, route, settings, analysis);
    // A Worker may not do I/O as it starts, so there the first call runs the set-up.
    const hasSetup = analysis?.apiParts(String).some((part) => part.hasSetup) ?? true;
    if (hasSetup && nitro.options.node) nitro.options.plugins.push(ownFile("./start.js"));
    // `useEvent()` needs this, and so does a call that a page makes, to find the page's request.
    nitro.options.experimental.asyncContext = true;
    nitro.hooks.hook("prerender:config", (config) => void (config.experimental.asyncContext = true));
  });

  if (!reload) return;
  const takeChanges = async (filesCameOrWent: boolean): Promise<void> => {
    const hooks = (runs.latest as Runs["latest"] | undefined)?.dev;
    if (!hooks) return;
    await project.refresh(filesCameOrWent);
    await hooks.sync();
    await reload.current();
  };
  // Nuxt waits for these hooks, and must not wait for Nitro's build. Vite and Nitro report any error themselves.
  const start = (filesCameOrWent: boolean): void => void takeChanges(filesCameOrWent).catch(() => {});
  nuxt.hook("app:templatesGenerated", () => start(false));
  nuxt.hook("builder:watch", (event, path) => start(event !== "change" && isSourceFile(path)));
}
