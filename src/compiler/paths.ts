import { relative, resolve } from "node:path";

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

export function isSourceFile(path: string): boolean {
  return /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|html)$/.test(path);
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
