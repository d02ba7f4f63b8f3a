// Runs `npm ci` in each given folder whose node_modules is missing or was made from another lock file.
import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

for (const folder of process.argv.slice(2)) {
  const lock = createHash("sha256")
    .update(readFileSync(join(folder, "package-lock.json")))
    .digest("hex");
  const stamp = join(folder, "node_modules", ".installed-lock");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === lock) continue;
  execSync("npm ci --include=dev", { cwd: folder, stdio: "inherit" });
  writeFileSync(stamp, lock);
}
