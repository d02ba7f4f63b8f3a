/** What differs between the versions of Vite. Vite 8 bundles with Rolldown; 6 and 7 with Rollup and esbuild. */
import * as vite from "vite";

export const USES_ROLLDOWN: boolean = "rolldownVersion" in vite;

/** The key of `build` that holds the bundler's options. The options that the plugin uses are the same in both. */
export const BUNDLER_OPTIONS = (USES_ROLLDOWN ? "rolldownOptions" : "rollupOptions") as "rolldownOptions";

/**
 * Vite 6 runs a plugin's middleware before its own check of the host. It also compiles a script for a visit to the
 * script's address, where later versions give the page.
 */
export const IS_VITE_6: boolean = vite.version.startsWith("6.");
