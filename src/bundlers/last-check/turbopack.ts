import { fileURLToPath } from "node:url";
import { relativeTo } from "../../compiler/project/paths.ts";

const WITHOUT_SERVER = fileURLToPath(new URL("../../without-server.js", import.meta.url));

/**
 * The last check under Turbopack, where no plugin sees the modules. Add the result to `turbopack.resolveAlias`.
 * `root` is the app's folder, since Turbopack takes only relative paths.
 *
 * A `browser` condition in our own `exports` would do the same for every bundler. But it would also refuse a module
 * that only re-exports `server`, which works elsewhere. Turbopack lets `export { server } from "pu-239"` pass.
 */
export function lastCheckAlias(root: string): Record<string, { browser: string }> {
  return { "pu-239": { browser: `./${relativeTo(root, WITHOUT_SERVER)}` } };
}
