import { existsSync, realpathSync } from "node:fs";
import { posix } from "node:path";
import { getOrCreate } from "../../postcard/layout/get-or-create.ts";
import { absolute, isInstalled, toPosix } from "../project/paths.ts";
import { readJson } from "../project/read-text.ts";

export interface Package {
  folder: string;
  name: string;
  /** What it needs at run time. */
  dependencies: string[];
  devDependencies: string[];
  hasExports: boolean;
  /** The declaration file of each entry script, and under "" that of the main one. Paths are absolute. */
  types: Map<string, string>;
}

interface PackageJson {
  name?: string;
  types?: string;
  typings?: string;
  exports?: unknown;
  dependencies?: object;
  peerDependencies?: object;
  devDependencies?: object;
}

function declarationsOf(folder: string, json: PackageJson): Map<string, string> {
  const found = new Map<string, string>();
  const visit = (target: unknown, outer: string | undefined, isMain: boolean): void => {
    if (typeof target === "string" && outer) {
      found.set(absolute(folder, target), absolute(folder, outer));
      if (isMain && !found.has("")) found.set("", absolute(folder, outer));
    }
    if (typeof target !== "object" || target === null) return;
    const types = "types" in target && typeof target.types === "string" ? target.types : outer;
    for (const [key, inner] of Object.entries(target)) visit(inner, types, isMain && !key.startsWith("./"));
  };
  visit(json.exports, undefined, true);
  const main = json.types ?? json.typings;
  if (typeof main === "string") found.set("", absolute(folder, main));
  return found;
}

/** The packages that files belong to, read once each. */
export class Packages {
  readonly #byFolder = new Map<string, Package | undefined>();
  readonly #users = new Map<Package, boolean>();

  of(path: string): Package | undefined {
    return this.at(posix.dirname(path));
  }

  at(folder: string): Package | undefined {
    return getOrCreate(this.#byFolder, folder, () => this.#read(folder));
  }

  /** The package that `name` means in `folder`, as Node would find it. */
  find(name: string, folder: string): Package | undefined {
    const candidate = `${folder}/node_modules/${name}`;
    if (existsSync(`${candidate}/package.json`)) return this.at(toPosix(realpathSync(candidate)));
    return posix.dirname(folder) === folder ? undefined : this.find(name, posix.dirname(folder));
  }

  /** Whether a package could define or pass on server functions. Others are never looked into. */
  usesUs(pack: Package): boolean {
    if (!this.#users.has(pack)) {
      this.#users.set(pack, false);
      const through = (name: string): boolean => {
        const dependency = this.find(name, pack.folder);
        return dependency !== undefined && this.usesUs(dependency);
      };
      this.#users.set(
        pack,
        [...pack.dependencies, ...pack.devDependencies].includes("pu-239") || pack.dependencies.some(through),
      );
    }
    return this.#users.get(pack)!;
  }

  /** The names of the installed packages that `folder`'s package needs and that use this one, at any depth. */
  usersFrom(folder: string): string[] {
    const own = this.at(folder);
    const users = new Set(own ? [own] : []);
    for (const pack of users) {
      for (const name of pack === own ? [...pack.dependencies, ...pack.devDependencies] : pack.dependencies) {
        const dependency = name === "pu-239" ? undefined : this.find(name, pack.folder);
        if (dependency && this.usesUs(dependency)) users.add(dependency);
      }
    }
    return [...users].filter((pack) => isInstalled(pack.folder)).map(({ name }) => name);
  }

  #read(folder: string): Package | undefined {
    const json = existsSync(`${folder}/package.json`)
      ? (readJson(`${folder}/package.json`) as PackageJson)
      : undefined;
    // Installed packages put nameless package.json files in subfolders, only to set the module type.
    if (!json || (!json.name && isInstalled(folder))) {
      return posix.dirname(folder) === folder || folder.endsWith(":")
        ? undefined
        : this.at(posix.dirname(folder));
    }
    return {
      folder,
      name: json.name ?? "",
      dependencies: Object.keys({ ...json.dependencies, ...json.peerDependencies }),
      devDependencies: Object.keys(json.devDependencies ?? {}),
      hasExports: json.exports !== undefined,
      types: declarationsOf(folder, json),
    };
  }
}
