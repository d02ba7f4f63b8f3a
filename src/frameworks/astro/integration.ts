/** The part of Astro's `AstroIntegration` that we use. It is written out so that the package builds without Astro. */

interface AstroConfig {
  root: URL;
  srcDir: URL;
  base: string;
  trailingSlash: string;
  adapter?: object | undefined;
}

interface SetupOptions {
  config: AstroConfig;
  command: string;
  updateConfig: (config: object) => unknown;
  injectRoute: (route: { pattern: string; entrypoint: URL; prerender: boolean }) => void;
  addMiddleware: (middleware: { order: "pre"; entrypoint: URL }) => void;
  addWatchFile: (path: string) => void;
}

export interface Integration {
  name: string;
  hooks: {
    "astro:config:setup": (options: SetupOptions) => Promise<void>;
    "astro:config:done": (options: {
      config: AstroConfig;
      injectTypes: (file: { filename: string; content: string }) => unknown;
    }) => void;
    "astro:routes:resolved": (options: { routes: { origin: string; entrypoint: string }[] }) => void;
    "astro:server:setup": (options: { server: { config: object } }) => void;
    "astro:server:start": () => void;
  };
}
