/** A real PostgreSQL on loopback, with its files in a throw-away folder. */
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { postgresProgram } from "../../scripts/postgres.js";
import { freePort, mustRun, onCleanup, start, tempFolder } from "./project.ts";

/** PostgreSQL refuses to run as root. */
function command(name: string, args: string[]): [string, string[]] {
  const program = postgresProgram(name);
  if (process.getuid?.() !== 0) return [program, args];
  return ["setpriv", ["--reuid=nobody", "--regid=nogroup", "--clear-groups", program, ...args]];
}

export async function startPostgres() {
  const folder = tempFolder();
  chmodSync(folder, 0o777);
  const data = join(folder, "data");
  const port = await freePort();
  const env = { LC_ALL: "C" };
  await mustRun(
    ...command("initdb", ["-D", data, "-U", "app", "-A", "trust", "-E", "UTF8", "--no-sync"]),
    folder,
    env,
  );
  const flags = ["-D", data, "-h", "127.0.0.1", "-p", String(port), "-k", "", "-F"];
  const server = await start(...command("postgres", flags), folder, env, /ready to accept connections/);
  // Killed outright, it would leave its shared memory behind.
  onCleanup(() => server.stop("SIGQUIT"));
  const url = `postgres://app@127.0.0.1:${port}/postgres`;
  const query = async (sql: string) =>
    (await mustRun(postgresProgram("psql"), [url, "-XAtc", sql], folder)).stdout.trim();
  return { url, query };
}
