import { posix } from "node:path";
import type { Compiler } from "../compiler/compiler.ts";

const ENDINGS = ["", ".ts", ".tsx", ".js", ".jsx", ".d.ts", "/index.ts"];

/**
 * The files that would mend the relative imports which lead nowhere. A bundler waits for those of its own accord,
 * but it never sees an import of types, or one that only the server half keeps.
 */
export function missingFiles({ graph }: Compiler): string[] {
  return [...graph.modules.values()].flatMap((module) =>
    module.specifiers
      .filter((specifier) => /^\.\.?\/[^?]*$/.test(specifier) && graph.paths(module, specifier).length === 0)
      .map((specifier) => posix.join(posix.dirname(module.path), specifier.replace(/\.js$/, "")))
      .flatMap((base) => ENDINGS.map((ending) => base + ending)),
  );
}
