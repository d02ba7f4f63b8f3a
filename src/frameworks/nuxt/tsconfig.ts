/**
 * The checker reads a Nuxt app under a tsconfig of our own, for two reasons. A server function's `createError` is
 * Nitro's, though it stands in a file of the Vue app. And `nuxt build` leaves the declarations in `.nuxt` as they
 * were, writing new ones elsewhere.
 */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import { literalText } from "../../postcard/layout/type-text.ts";
import { absolute, relativeTo } from "../../compiler/project/paths.ts";
import type { Names } from "./names.ts";
import type { Nuxt } from "./nuxt-api.ts";

export function tsconfigPath({ options }: Nuxt): string {
  return `${options.buildDir}/pu-239/tsconfig.json`;
}

function textOf(path: string): string | undefined {
  return existsSync(path) ? readFileSync(path, "utf8") : undefined;
}

/** The compiler takes a newer time for a change, so a file that is right already is left alone. */
function writeIfChanged(path: string, text: string): void {
  if (textOf(path) === text) return;
  mkdirSync(posix.dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** Nitro declares the exports of `server/utils` only as it starts, and would miss those that are added later. */
function serverDeclarations({ server }: Names): string {
  const lines = [...server]
    .filter(([, { isOwn }]) => isOwn)
    .map(([local, { specifier, name }]) => {
      const member = name === "*" ? "" : `[${literalText(name)}]`;
      return `  const ${local}: typeof import(${literalText(specifier)})${member};\n`;
    });
  return `declare global {\n${lines.join("")}}\nexport {};\n`;
}

export function writeTsconfig(nuxt: Nuxt, names: Names): void {
  const { buildDir, typesDir = buildDir, _layers: layers } = nuxt.options;
  const newest = (path: string): string => {
    const fresh = absolute(buildDir, relativeTo(typesDir, absolute(typesDir, path)));
    return fresh.startsWith(`${buildDir}/`) && existsSync(fresh) ? fresh : absolute(typesDir, path);
  };
  const folder = posix.dirname(tsconfigPath(nuxt));
  const entry = (textOf(`${typesDir}/nuxt.d.ts`) ?? "").replace(/(?<=<reference path=")[^"]+/g, (path) =>
    relativeTo(folder, newest(path)),
  );
  writeIfChanged(`${folder}/app.d.ts`, entry);
  writeIfChanged(`${folder}/server.d.ts`, serverDeclarations(names));
  const folders = layers.flatMap(({ config }) => [
    config.srcDir,
    absolute(config.rootDir, config.dir?.shared ?? "shared"),
  ]);
  const tsconfig = {
    extends: `${typesDir}/tsconfig.app.json`,
    // Where two files declare one global, the first counts.
    files: ["server.d.ts", newest("types/nitro-imports.d.ts"), "app.d.ts"],
    include: [
      ...[...folders, ...names.serverFolders].map((path) => `${path}/**/*`),
      ...layers.map(({ config }) => `${config.rootDir}/*.d.ts`),
    ],
    exclude: [],
  };
  writeIfChanged(tsconfigPath(nuxt), JSON.stringify(tsconfig, null, 2));
}
