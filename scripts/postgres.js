// Finds PostgreSQL's server programs, which Debian keeps off the PATH.
import { existsSync, readdirSync } from "node:fs";

const DEBIAN = "/usr/lib/postgresql";

/** @param {string} name */
export function postgresProgram(name) {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
  return versions.map((version) => `${DEBIAN}/${version}/bin/${name}`).find(existsSync) ?? name;
}
