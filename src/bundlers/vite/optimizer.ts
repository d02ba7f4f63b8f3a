import { createHash } from "node:crypto";
import { isAbsolute } from "node:path";
import type { Rolldown } from "vite";
import type { Compiler } from "../../compiler/compiler.ts";
import type { Settings } from "../../compiler/project/config.ts";
import { isInstalled, toPosix } from "../../compiler/project/paths.ts";
import { withoutScannerPrefix } from "./internals/vite.ts";
import { fileOf, keptSpecifiers, loadModule } from "./modules.ts";

/**
 * For Vite's dependency optimizer, which reads files by itself. Its scan must not follow the imports that only
 * the server uses, and the packages that it bundles need their stubs.
 */
export function optimizerPlugin(settings: Settings, compiler: () => Compiler): Rolldown.Plugin {
  return {
    // Vite keys its cache by plugin names, and stubs depend on the settings.
    name: `pu-239:${createHash("sha256").update(JSON.stringify(settings)).digest("hex").slice(0, 8)}`,
    async resolveId(specifier, importer) {
      const analysis = importer && (await compiler().analyze());
      const file = analysis && analysis.mixedFile(fileOf(withoutScannerPrefix(toPosix(importer))));
      const slice = file && !isInstalled(file.module.path) && analysis.split.client.slices.get(file);
      if (!slice || !file.module.specifiers.includes(specifier)) return null;
      return keptSpecifiers(file, slice).includes(specifier) ? null : { id: specifier, external: true };
    },
    load(id) {
      // A linked package is bundled too, if `optimizeDeps.include` names it. The app's own files are only scanned.
      const path = toPosix(id);
      const { packages } = compiler();
      const isDependency =
        isAbsolute(id) && (isInstalled(path) || packages.of(path) !== packages.at(settings.root));
      return isDependency ? loadModule(compiler(), path, "client", true) : null;
    },
  };
}
