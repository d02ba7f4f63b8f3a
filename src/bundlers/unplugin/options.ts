import type { Config } from "../../compiler/project/config.ts";

export type Target = "client" | "server";

/** Apart from the rest, so that an app's type check never has to read unplugin's declarations of other bundlers. */
export interface PluginOptions extends Config {
  /** The project's folder. Default: the bundler's working folder. */
  root?: string;
  /** Default: `"server"` if the bundler is not building for a browser and the entry imports `pu-239/api`. */
  target?: Target;
}
