/** Node's module hook for `serve.js`. Once bundled, this file stands in `dist/server/pu-239/`, beside the runtime. */
import { existsSync } from "node:fs";

/** Sends `pu-239/internal/v1` to `./pu-239.internal.v1.js`, and likewise each entry point that the bundle has. */
export function resolve<Context, Result>(
  specifier: string,
  context: Context,
  next: (specifier: string, context: Context) => Result,
): Result | { url: string; format: "module"; shortCircuit: true } {
  const file =
    /^pu-239(\/\w+)*$/.test(specifier) && new URL(`${specifier.replaceAll("/", ".")}.js`, import.meta.url);
  return file && existsSync(file)
    ? { url: file.href, format: "module", shortCircuit: true }
    : next(specifier, context);
}
