import type { Diagnostic } from "../diagnostics.ts";
import type { Split } from "../split/split.ts";
import type { Module } from "../syntax/module.ts";
import type { Graph } from "./graph.ts";

/** The files that a framework loads by its own conventions, by the side that loads them. */
export interface FrameworkEntries {
  /** Files that the browser loads, such as SvelteKit's `+page.svelte`. The functions that they reach are the endpoints. */
  client: readonly string[];
  /** Files that only the framework's server loads, such as `+page.server.ts` and the route that serves the functions. */
  render: readonly string[];
  /** Changes whenever `addImplicitImports` would give a file other imports. Every file is then read again. */
  implicitImportsKey?: string;
}

/**
 * What the compiler must know of a framework that builds and serves the app itself. With it, the compiler finds
 * the endpoints from the source alone, whichever side the framework builds first.
 */
export interface Framework {
  /** Its name, as messages give it. */
  name: string;
  /** Asked at each analysis, since pages come and go. Paths are absolute. */
  entries(): FrameworkEntries | Promise<FrameworkEntries>;
  /** The files that the browser loads because of what the source says, as with `"use client"` or `client:load`. */
  browserEntries?(graph: Graph): readonly string[];
  /**
   * The exports that the framework removes from a file before the browser gets it, such as a route's `loader`. `ALL`
   * says that the browser never loads the file, even if it imports it, as with `"use server"`.
   */
  serverExports?(path: string): readonly string[];
  /** True for a source file that it refuses to give to the browser, because of the folder. Using one counts as using Node. */
  isInServerFolder?(path: string): boolean;
  /** Where its builds put the server. Vite's dev server must not give those files out. */
  serverFolders?: readonly string[];
  /** Adds to a file that has just been parsed the imports that the framework makes for it, such as Nuxt's auto-imports. */
  addImplicitImports?(module: Module): void;
  /** The errors that only this framework has. */
  check?(split: Split): Diagnostic[];
  /**
   * What to add to an app in which no file imports `pu-239/api`. It is absent where the integration mounts the
   * endpoint itself.
   */
  endpointHint?: string;
}
