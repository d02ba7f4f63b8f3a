/** Under a framework's dev server, the framework answers the calls. This keeps its modules current, and adds the inspector. */
import type { ViteDevServer } from "vite";
import type { Compiler } from "../compiler/compiler.ts";
import { fileGuard } from "./guards/file-guard.ts";
import { makeImportsStrict } from "./guards/strict-imports.ts";
import { mountInspector } from "./inspector/mount.ts";
import { listenForReports } from "./inspector/reports.ts";
import type { DevModules } from "./reload/dev-modules.ts";

/** Returns a function that ends the connections which would keep the server from closing. */
export async function assistFramework(
  server: ViteDevServer,
  compiler: Compiler,
  modules: DevModules,
): Promise<() => void> {
  for (const environment of Object.values(server.environments))
    if (environment.config.consumer === "server") makeImportsStrict(environment, compiler);
  const inspector = mountInspector(server, compiler.settings, modules);
  const reports = await listenForReports(inspector.record);
  compiler.settings.inspectorUrl = reports.url;

  server.middlewares.use(fileGuard(server, compiler, modules));
  server.middlewares.use(({ headers }, _, next) => {
    // A page asks for hundreds of modules, and each is checked by itself as it loads.
    if (/^(script|style|image|font)$/.test(String(headers["sec-fetch-dest"]))) return next();
    // A call or a page must run the code that is on disk now. The framework meets any error as it loads that code.
    const proceed = (): void => next();
    modules.sync().then(proceed, proceed);
  });

  return () => {
    reports.close();
    inspector.close();
  };
}
