import type { DevEnvironment } from "vite";
import { throwOnMissingImports } from "../../bundlers/vite/internals/vite.ts";
import { fileOf } from "../../bundlers/vite/modules.ts";
import type { Compiler } from "../../compiler/compiler.ts";

/**
 * In Vite's module runner an import is `undefined` if its module lacks the name, or if a cycle reads it too early.
 * `server(body, { ...guarded })` would then have no guard. A build fails on the first mistake, and a built server on
 * the second, so in server code the dev server fails on both.
 */
export function makeImportsStrict(environment: DevEnvironment, compiler: Compiler): void {
  throwOnMissingImports(environment, async (id) => {
    const { files, server } = (await compiler.analyze()).split;
    // Code that only rendering uses is not built by this plugin, and may count on Vite's leniency.
    return server.slices.has(files.get(fileOf(id))!);
  });
}
