import type { ViteDevServer } from "vite";
import { endpointPath, type Settings } from "../../compiler/project/config.ts";
import type { DevModules } from "../reload/dev-modules.ts";
import { answerOn } from "../shared-port.ts";
import { callLine, Inspector, INSPECTOR_PATH, isInspectorRequest } from "./inspector.ts";

/** Adds the inspector to Vite's dev server. Each call that it is given also gets a line in the terminal. */
export function mountInspector(
  server: ViteDevServer,
  settings: Settings,
  modules: DevModules,
): Pick<Inspector, "record" | "close"> {
  const { logger } = server.config;
  const inspector = new Inspector(endpointPath(settings), () => modules.sync());
  modules.onAnalysis = () => inspector.sourceChanged();
  answerOn(server.middlewares, server.config.server, isInspectorRequest, (request, response) =>
    inspector.serve(request, response),
  );

  const printUrls = server.printUrls.bind(server);
  server.printUrls = () => {
    printUrls();
    const [url] = [...(server.resolvedUrls?.local ?? []), ...(server.resolvedUrls?.network ?? [])];
    if (url) logger.info(`  ➜  pu-239:  ${new URL(INSPECTOR_PATH, url).href}`);
  };

  return {
    record(record) {
      logger.info(callLine(record), { timestamp: true });
      inspector.record(record);
    },
    close: () => inspector.close(),
  };
}
