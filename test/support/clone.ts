import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { mustRun, REPO, tempFolder } from "./project.ts";

/** What a clone of the checkout would be if its changes were committed: a repository with nothing installed or built. */
export async function freshClone(): Promise<string> {
  const folder = tempFolder();
  const { stdout } = await mustRun(
    "git",
    ["ls-files", "-z", "--cached", "--others", "--exclude-standard"],
    REPO,
  );
  for (const file of stdout.split("\0"))
    if (file && existsSync(join(REPO, file))) cpSync(join(REPO, file), join(folder, file));
  const settings = ["user.name=test", "user.email=test@localhost", "commit.gpgsign=false"].flatMap((each) => [
    "-c",
    each,
  ]);
  for (const args of [["init"], ["add", "."], ["commit", "--no-verify", "-m", "Copy"]])
    await mustRun("git", [...settings, ...args], folder);
  return folder;
}
