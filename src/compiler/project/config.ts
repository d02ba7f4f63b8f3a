import { existsSync, realpathSync } from "node:fs";
import { posix } from "node:path";
import { HANDLER_RULES, type Rule } from "../../protocol/option-rules.ts";
import { UserError } from "../diagnostics.ts";
import { absolute, relativeTo } from "./paths.ts";
import { suggest } from "./suggest.ts";

export const CONFIG_FILES = ["ts", "mts", "js", "mjs"].map((extension) => `pu-239.config.${extension}`);

/** The handler options that are plain data, and so can stand in the config itself. */
export interface PlainHandlerOptions {
  origins?: readonly string[];
  trustProxy?: boolean | number;
  json?: boolean;
  compress?: boolean;
  maxBodyBytes?: number;
  maxDecodedBytes?: number;
  maxCalls?: number;
  maxDepth?: number;
  maxEmptyElements?: number;
  heartbeatMs?: number;
  exposeErrors?: boolean;
}

/** `pu-239.config.ts`, and the options of every plugin. Paths are relative to the project's root. */
export interface Config {
  /** The client's entry files: scripts or HTML pages. Default: the bundler's own entries, or `index.html`. */
  roots?: readonly string[];
  /** The path at which functions are served and called. Default `/api`. */
  endpoint?: string;
  /** Gets `client/` and `server/`. Default `dist`. */
  outDir?: string;
  /** With `"body"`, editing a function's body changes its id too. Default `"signature"`. */
  ids?: "signature" | "body";
  /** Makes every warning of the compiler an error. Default `false`. */
  strict?: boolean;
  /** A module whose default export is the client's transport. */
  transport?: string;
  /** A module that exports `wireType(…)` for each of your own classes. */
  types?: string;
  /** A module with the same exports as `types`, which the server loads in its place. It may import a driver's classes. */
  serverTypes?: string;
  /** A module that exports `encode` and `decode`, to be used in place of postcard. */
  format?: string;
  /** The handler's options: a module that exports them by default, or those that are plain data. */
  handler?: string | PlainHandlerOptions;
  /** A module whose default export answers the requests that are neither calls nor files, such as webhooks. */
  routes?: string;
  /** Import aliases for `pu-239 build`, which cannot ask a bundler. A tsconfig's `paths` need no repeating. */
  alias?: Readonly<Record<string, string>>;
}

/** How generated server code works inside a framework's server. */
export interface Hosting {
  /**
   * Set where the framework renders pages. A call from outside any server function then passes the handler's
   * middleware. `pageModule` is imported by each server half for its effect, which is to call `findPagesWith`.
   */
  rendering?: { pageModule?: string };
  /** Set in development. It is the address to which the server reports each call, for the inspector. */
  inspectorUrl?: string;
  /** The tsconfig for every function, in place of the one nearest to its file. */
  tsconfig?: string;
}

/** A config with its defaults, and with absolute paths. */
export interface Settings extends Config, Hosting {
  root: string;
  roots: readonly string[];
  endpoint: string;
  outDir: string;
  alias: Readonly<Record<string, string>>;
  /** Set by a dev server, whose generated code may warn of mistakes. */
  isDev?: boolean;
}

const isText = (value: unknown): value is string => typeof value === "string" && value !== "";
const isObject = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Promise);
const MODULE: Rule = ["a module's path", isText];

const RULES: Record<keyof Config, Rule> = {
  roots: ["an array of paths", (value) => Array.isArray(value) && value.every(isText)],
  endpoint: [
    'a path such as "/api", or an http(s) URL',
    (value) => isText(value) && /^(\/(?!\/)|https?:\/\/[^/])[^\s?#]*$/.test(value),
  ],
  outDir: ["a folder's path", isText],
  ids: ['"signature" or "body"', (value) => value === "signature" || value === "body"],
  strict: ["true or false", (value) => typeof value === "boolean"],
  transport: MODULE,
  types: MODULE,
  serverTypes: MODULE,
  format: MODULE,
  routes: MODULE,
  handler: ["a module's path, or an object of options", (value) => isText(value) || isObject(value)],
  alias: ["an object of paths", (value) => isObject(value) && Object.values(value).every(isText)],
};

const NEEDS_MODULE: Rule = [
  'in a module, since it is code: set "handler" to that module\'s path',
  () => false,
];

const PLAIN_HANDLER_RULES: Record<keyof PlainHandlerOptions | "use" | "onError" | "onCall", Rule> = {
  ...HANDLER_RULES,
  use: NEEDS_MODULE,
  onError: NEEDS_MODULE,
  onCall: NEEDS_MODULE,
};

function checkKeys(object: object, rules: Record<string, Rule>, where: string, prefix = ""): void {
  for (const [key, value] of Object.entries(object)) {
    if (!Object.hasOwn(rules, key))
      throw new UserError(
        `${where}: unknown key ${JSON.stringify(prefix + key)}. ${suggest(key, Object.keys(rules))}`,
      );
    if (value !== undefined && !rules[key]![1](value))
      throw new UserError(`${where}: "${prefix}${key}" must be ${rules[key]![0]}.`);
  }
}

export function checkConfig(config: unknown, where: string): Config {
  if (!isObject(config))
    throw new UserError(`${where}: expected an object, as in export default defineConfig({ … }).`);
  checkKeys(config, RULES, where);
  const { handler } = config as Config;
  if (isObject(handler)) checkKeys(handler, PLAIN_HANDLER_RULES, where, "handler.");
  return Object.fromEntries(Object.entries(config).filter(([, value]) => value !== undefined));
}

export function settingsOf(root: string, config: Config): Settings {
  const file = (key: string, path: string): string => {
    const whole = absolute(root, path);
    const found = ["", ".ts", ".tsx", ".mts", ".js", ".jsx", ".mjs"]
      .map((extension) => whole + extension)
      .find((name) => posix.extname(name) && existsSync(name));
    if (!found)
      throw new UserError(
        `cannot find the file ${JSON.stringify(relativeTo(root, whole))}, given as ${key}.`,
      );
    return absolute(root, realpathSync(found));
  };
  const settings: Settings = {
    ...config,
    root,
    roots: (config.roots ?? []).map((path) => file("a root", path)),
    endpoint: config.endpoint ?? "/api",
    outDir: absolute(root, config.outDir ?? "dist"),
    alias: Object.fromEntries(
      Object.entries(config.alias ?? {}).map(([from, to]) => [
        from,
        to.startsWith(".") ? absolute(root, to) : to,
      ]),
    ),
  };
  for (const key of ["transport", "types", "serverTypes", "format", "handler", "routes"] as const) {
    const path = config[key];
    if (typeof path === "string") settings[key] = file(`the config's "${key}"`, path);
  }
  if (config.serverTypes && !config.types)
    throw new UserError('the config has "serverTypes" but no "types", which the browser needs.');
  return settings;
}

/** The path part of the endpoint, which may be a whole URL. */
export function endpointPath({ endpoint }: Pick<Settings, "endpoint">): string {
  return new URL(endpoint, "http://localhost").pathname;
}

/** What client and server call the format, so that each can tell if the other has another. */
export function formatName({ root, format }: Settings): string | undefined {
  return format && relativeTo(root, format).replace(/^.*node_modules\/|\.\w+$/g, "");
}
