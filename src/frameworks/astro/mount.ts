/** Decides whether the integration adds its route to an app, and at which address the browser finds it. */
import { posix } from "node:path";
import { globSync, escapePath } from "tinyglobby";
import { Graph } from "../../compiler/graph/graph.ts";
import { Packages } from "../../compiler/graph/packages.ts";
import { Resolver } from "../../compiler/graph/resolver.ts";
import type { Settings } from "../../compiler/project/config.ts";
import { relativeTo } from "../../compiler/project/paths.ts";
import { readText } from "../../compiler/project/read-text.ts";
import { sourceFilesIn } from "../entry-files.ts";

/**
 * Whether the source, or anything that it imports, may define a server function. Astro takes routes and middleware
 * before it has a Vite config, so this cannot wait for the compiler's analysis.
 */
export async function mayDefineFunctions({ root, roots, alias }: Settings, srcDir: string): Promise<boolean> {
  const files = [...sourceFilesIn(srcDir, "**/*"), ...roots];
  if (files.some((path) => /["']pu-239["']/.test(readText(path)))) return true;
  const graph = new Graph(new Resolver(root, alias), new Packages(), () => {});
  await graph.load(files);
  return [...graph.modules.values()].some(({ specifiers }) => specifiers.includes("pu-239"));
}

/** Undefined if the route can be added. Otherwise it says what to do, in case the app turns out to have endpoints. */
export function whyNotMounted(
  { root, endpoint }: Settings,
  app: { srcDir: string; hasAdapter: boolean; hasFunctions: boolean },
): string | undefined {
  if (!app.hasAdapter)
    return 'Astro has a server only with an adapter. Add one, for example with "npx astro add node". Pages that are static stay so.';
  const route = escapePath(posix.join("pages", endpoint).replace(/\/$/, ""));
  const [taken] = globSync(`${route}{,/index}.{astro,html,md,mdx,js,ts}`, {
    cwd: app.srcDir,
    absolute: true,
  });
  if (taken)
    return `That address belongs to ${relativeTo(root, taken)}. Choose another for the functions, as in pu239({ endpoint: "/rpc" }).`;
  return app.hasFunctions
    ? undefined
    : 'They are all outside the source folder, behind an import that only Vite can follow. Add one of their files to "roots" in pu-239.config.ts.';
}

/** The address of a route. Astro puts `base` in front, and with `trailingSlash: "always"` it refuses one without the slash. */
export function addressOf(
  route: string,
  { base, trailingSlash }: { base: string; trailingSlash: string },
): string {
  const address = posix.join("/", base, route).replace(/(?<=.)\/$/, "");
  return trailingSlash === "always" && !posix.extname(route) ? posix.join(address, "/") : address;
}
