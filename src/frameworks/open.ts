/** Opens a framework's app for the commands that read source, so that they find the same functions as its build. */
import type { InlineConfig } from "vite";
import type { Compiler } from "../compiler/compiler.ts";
import { Packages } from "../compiler/graph/packages.ts";

/** Resolves with undefined if the app has not added the integration. */
type Open = (root: string) => Promise<Compiler | undefined>;

/** Only the plugins in Vite's config know the framework's routes and aliases. */
async function openWithVite(root: string, config?: InlineConfig): Promise<Compiler | undefined> {
  const { resolveConfig } = await import("vite");
  const { plugins } = await resolveConfig(
    { ...config, root, logLevel: "error" },
    "build",
    "production",
    "production",
  );
  const api = plugins.find(({ name }) => name === "pu-239:config")?.api as
    | { compiler(): Compiler }
    | undefined;
  return api?.compiler();
}

/** By the package that marks an app as the framework's. */
const FRAMEWORKS: Record<string, Open> = {
  next: async (root) => (await import("./next/project.ts")).openNextApp(root),
  "@sveltejs/kit": openWithVite,
  "@react-router/dev": openWithVite,
  nuxt: async (root) => (await import("./nuxt/open.ts")).openNuxtApp(root),
  async astro(root) {
    const config = await (await import("./astro/vite-config.ts")).viteConfigOf(root);
    return config && openWithVite(root, config);
  },
  "@cloudflare/vite-plugin": openWithVite,
};

/** Undefined if the app in `root` is not a framework's. */
export async function openFrameworkApp(root: string): Promise<Compiler | undefined> {
  const { dependencies = [], devDependencies = [] } = new Packages().at(root) ?? {};
  const name = [...dependencies, ...devDependencies].find((each) => Object.hasOwn(FRAMEWORKS, each));
  return name === undefined ? undefined : FRAMEWORKS[name]!(root);
}
