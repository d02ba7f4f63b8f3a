import { loadEnv, type ResolvedConfig } from "vite";

// A restart loads this module again, and the new copy must know what the old one set.
const applied = ((globalThis as { [key: symbol]: Set<string> | undefined })[Symbol.for("pu-239.env")] ??=
  new Set());

/** Takes back what `applyEnv` set, so that Vite reads the files anew and does not prefer the old values. */
export function clearEnv(): void {
  for (const key of applied) delete process.env[key];
  applied.clear();
}

/** Puts the `.env` files' values in `process.env`, for server code. The browser gets only what Vite itself gives it. */
export function applyEnv({ mode, envDir }: ResolvedConfig): void {
  for (const [key, value] of Object.entries(loadEnv(mode, envDir, ""))) {
    if (key in process.env) continue;
    process.env[key] = value;
    applied.add(key);
  }
}
