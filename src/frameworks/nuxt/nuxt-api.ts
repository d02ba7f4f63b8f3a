/** The parts of Nuxt's and Nitro's build-time API that the module uses. Neither package is a dependency of ours. */
import type { Plugin, Rolldown } from "vite";

/** One auto-import: `import { name as as } from from`. */
export interface Import {
  name: string;
  as?: string;
  from: string;
  type?: boolean;
}

/** The registry of auto-imports. The Vue app has one, and Nitro has another. */
export interface Unimport {
  /** Scans the registry's folders again. */
  init(): Promise<void>;
  getImports(): Promise<Import[]>;
}

export interface Component {
  pascalName: string;
  filePath: string;
  export: string;
  mode?: "all" | "client" | "server";
  global?: boolean | "sync";
}

export interface Page {
  file?: string;
  children?: Page[];
}

export interface App {
  mainComponent?: string;
  rootComponent?: string;
  errorComponent?: string;
  components: Component[];
  layouts: Record<string, { file: string }>;
  middleware: { path: string }[];
  plugins: { src: string; mode?: "all" | "client" | "server" }[];
  configs: string[];
  pages?: Page[];
}

export interface NitroHandler {
  route?: string;
  handler: string;
  lazy?: boolean;
  middleware?: boolean;
}

/** A Rollup plugin. Rolldown's type has all of its hooks but one. */
export type NitroPlugin = Rolldown.Plugin & {
  shouldTransformCachedModule?(module: { id: string }): boolean | null;
};

export interface NitroConfig {
  experimental: { asyncContext?: boolean };
  externals: { inline: unknown[] };
  esbuild: { options: { supported?: Record<string, boolean> } };
  rollupConfig: { plugins: NitroPlugin[] };
}

interface Hooks<Arguments extends Record<string, unknown[]>> {
  hook<Name extends keyof Arguments>(name: Name, listener: (...args: Arguments[Name]) => unknown): void;
  callHook<Name extends keyof Arguments>(name: Name, ...args: Arguments[Name]): Promise<unknown>;
}

export interface Nitro {
  options: NitroConfig & {
    static: boolean;
    node: boolean;
    scanDirs: string[];
    handlers: NitroHandler[];
    plugins: string[];
  };
  scannedHandlers: NitroHandler[];
  unimport?: Unimport;
  hooks: Hooks<{
    "prerender:config": [config: NitroConfig];
    "rollup:reload": [];
    "dev:start": [];
    "dev:reload": [];
    "dev:error": [];
  }>;
}

export interface Layer {
  config: { rootDir: string; srcDir: string; dir?: { shared?: string } };
}

export interface Nuxt extends Hooks<{
  "imports:context": [imports: Unimport];
  "pages:routerOptions": [context: { files: { path: string }[] }];
  "app:templatesGenerated": [];
  "builder:watch": [event: string, path: string];
  "vite:extend": [context: { config: { plugins: Plugin[] } }];
  "nitro:config": [config: NitroConfig];
  "nitro:init": [nitro: Nitro];
  "nitro:build:before": [];
  "build:before": [];
  close: [];
}> {
  apps: { default?: App };
  options: {
    dev: boolean;
    rootDir: string;
    buildDir: string;
    typesDir?: string;
    builder: unknown;
    alias: Record<string, string>;
    extensions: string[];
    watch: unknown[];
    app: { baseURL: string };
    vite: { resolve?: { alias?: Record<string, string> | unknown[] } };
    experimental: { componentIslands?: boolean | string | { selectiveClient?: boolean | string } };
    _layers: Layer[];
    _nitroMajor?: number;
  };
  close(): Promise<void>;
}
