import { posix, relative, resolve } from "node:path";

/** Every path in the compiler is absolute and has forward slashes, on Windows too. */
export function toPosix(path: string): string {
  return process.platform === "win32" ? path.replaceAll("\\", "/") : path;
}

export function absolute(base: string, path: string): string {
  return toPosix(resolve(base, path));
}

export function relativeTo(base: string, path: string): string {
  return toPosix(relative(base, path));
}

/** Each of these has a reader in `syntax/components/`. */
const COMPONENT_EXTENSIONS = ["vue", "svelte", "astro"] as const;
export type ComponentExtension = (typeof COMPONENT_EXTENSIONS)[number];

/** The source of a regular expression that matches the extension of any component, without its dot. */
export const COMPONENT = `(?:${COMPONENT_EXTENSIONS.join("|")})`;

/** A bundler's id, with any query, that may be one of the user's scripts or components. */
export const SOURCE_ID = new RegExp(String.raw`\.(?:[cm]?[jt]s|[jt]sx|${COMPONENT})(?:\?.*)?$`);

export function isComponentFile(path: string): boolean {
  return COMPONENT_EXTENSIONS.some((extension) => path.endsWith(`.${extension}`));
}

/**
 * The path of the module that a component's browser script is, such as `Cart.astro.script0.ts`. No such file exists.
 * It is in the component's folder, so that its imports mean the same.
 */
export function scriptPath(component: string, index: number): string {
  return `${component}.script${index}.ts`;
}

/** The file that holds a module: the component for one of its browser scripts, and otherwise the path itself. */
export function fileOnDisk(path: string): string {
  return path.replace(/(?<=\.astro)\.script\d+\.ts$/, "");
}

/** A script, a component or a page. */
export function isSourceFile(path: string): boolean {
  return path.endsWith(".html") || (SOURCE_ID.test(path) && !posix.basename(path).includes("?"));
}

export function isDeclarationFile(path: string): boolean {
  return /\.d\.[cm]?ts$/.test(path);
}

export function isInstalled(path: string): boolean {
  return path.includes("/node_modules/");
}

/** `db.server.ts`: a file that the browser may never be given. */
export function isServerFile(path: string): boolean {
  return /\.server\.[^/]+$/.test(path);
}

/** Whether an import names such a file. It may leave the extension out, or add a query. */
export function namesServerFile(specifier: string): boolean {
  return isServerFile(`${specifier.replace(/\?.*/, "")}.ts`);
}

export const CACHE_EXTENSION = ".pu239-cache";

/** A file of the compiler's cache. It holds the types of server code, so the browser may never be given it either. */
export function isCacheFile(path: string): boolean {
  return path.endsWith(CACHE_EXTENSION);
}

/** The package that an import names, if it is not a path or a bundler's own id. */
export function packageNameOf(specifier: string): string | undefined {
  return /^(?:@[^/]+\/)?[^./#\0][^/]*/.exec(specifier)?.[0];
}
