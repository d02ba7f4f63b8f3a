/** Installs each folder of packages here before any test starts, since several test files may share one. */
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";

export function setup(): void {
  const folders = readdirSync(import.meta.dirname)
    .map((name) => join(import.meta.dirname, name))
    .filter((folder) => existsSync(join(folder, "package-lock.json")));
  execFileSync(process.execPath, [join(import.meta.dirname, "../../scripts/install.js"), ...folders], {
    stdio: "inherit",
  });
}
