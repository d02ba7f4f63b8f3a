import { loadEnv, type ResolvedConfig } from "vite";

// A restart loads this module again, and the new copy must know what the old one set.
const applied = ((globalThis as { [key: symbol]: Set<string> | undefined })[Symbol.for("pu-239.env")] ??=
  new Set());

/**
 * Takes back what `applyEnv` set, so that Vite reads the files anew and does not prefer the old values.
 * Returns a function that undoes this, since the old server goes on if a restart fails.
 */
export function clearEnv(): () => void {
  const values = Object.fromEntries([...applied].map((key) => [key, process.env[key]]));
  for (const key of applied) delete process.env[key];
  applied.clear();
  return () => setEnv(values);
}

function setEnv(values: Record<string, string | undefined>): void {
  for (const [key, value] of Object.entries(values)) {
    if (key in process.env || value === undefined) continue;
    process.env[key] = value;
    applied.add(key);
  }
}

/** Puts the `.env` files' values in `process.env`, for server code. The browser gets only what Vite itself gives it. */
export function applyEnv({ mode, envDir }: ResolvedConfig): void {
  setEnv(loadEnv(mode, envDir, ""));
}
