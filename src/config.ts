import type { Config } from "./compiler/project/config.ts";

export type { Config };

/**
 * Types `pu-239.config.ts`.
 *
 * @example
 * export default defineConfig({ endpoint: "/rpc", handler: "./src/handler.server.ts" });
 */
export function defineConfig(config: Config): Config {
  return config;
}
