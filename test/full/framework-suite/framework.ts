import type { Files, Project } from "../../support/project.ts";

/**
 * What the shared suite needs to know of a framework. The app's own files are in `test/full/FOLDER/fixtures`, and
 * must give it these:
 *
 * - `/` shows a button `#count` that counts its clicks. Once it is interactive, it calls `expose` with three
 *   functions. `inPage` stands in the page and gives "page". `inComponent` stands in a component and gives
 *   "component". `usesFramework` gives `ownApi`, by way of the framework's server API, env modules and aliases.
 * - Middleware of the framework's own answers 403 to a request with the header `x-refuse`.
 *
 * A framework that renders also has:
 *
 * - `/rendered`, with `renderedText()` in `#rendered`, and the result of `internalReport()` in `#report`.
 * - `/moved` and `/missing`, which call a function that throws the framework's redirect to `/`, and its 404.
 * - `usesFramework` ends in the framework's own redirect to `/?from=theirs` if the header `x-leave` is `theirs`.
 * - `/welcome`, which calls `signIn("guest")` as it renders, unless a page there cannot set cookies.
 */
export interface Framework {
  /** The heading in docs/frameworks.md whose samples are the set-up. */
  heading: string;
  /** The folder under `test/full` with its packages and fixtures. */
  folder: string;
  /** Writes the framework's own starter, or else the least that makes an app. It uses nothing of pu-239. */
  starter(project: Project): void | Promise<void>;
  /** Runs after the documented set-up is written. It turns on the browser's source maps, at the least. */
  configure(project: Project): void;
  /** Where the suite's shared modules go. */
  lib: string;
  /** Command lines. The servers listen on `$PORT`, and are ready when they print it, or else `ready`. */
  commands: { dev: string; build: string; start: string; typeCheck: string; ready?: RegExp };
  /** The folder of the build that the browser is served from. */
  publicFolder: string;
  /** What `usesFramework` returns. */
  ownApi: string;
  renders: boolean;
  /** True if the app has a page that calls functions as it is built, which starts the set-up there too. */
  prerenders?: boolean;
  /** True if the framework does not tell who is calling, so that only a proxy's header can. */
  hidesAddress?: boolean;
  /** False if a page cannot set a cookie as it renders. */
  pagesSetCookies: boolean;
  /** False if the framework reloads the page when only server code has changed. */
  keepsPageState: boolean;
  /** Adds a page at `/added` that imports `LIB/added.ts` in the browser. */
  addPage(project: Project): void;
  /** Gives the handler `/api/fn/NAME`, as docs/openapi.md says. Absent where the integration mounts it. */
  addNamedCalls?(project: Project): void;
  /** Makes the browser load `LIB/hidden.ts` in a way that the compiler cannot follow. */
  hideImport(project: Project): void;
  /** Moves the whole app under `/shop`. Absent where the framework has a test of its own for that, or no such setting. */
  setBase?(project: Project): void;
  /** Takes the endpoint out of the app. Absent where the integration mounts it. */
  removeEndpoint?: { edit: (project: Project) => void; hint: string };
  /** Adds tests of what only this framework has, for the running app. */
  ownTests?(mode: "dev" | "production", url: () => string, app: () => Project): void;
  /** The documented files that an app has before it defines a function or an endpoint. Default: all. */
  withoutFunctions?(documented: Files): Files;
}
