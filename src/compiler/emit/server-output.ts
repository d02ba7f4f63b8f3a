import type { Analysis } from "../analysis.ts";
import { manifestText } from "./manifest.ts";
import { commonJsImports } from "./commonjs-imports.ts";

/** How a server build writes its files. */
export const SERVER_OUTPUT = {
  entryFileNames: "[name].js",
  chunkFileNames: "chunks/[name]-[hash].js",
  // As a `var`, a guard that an import cycle reads too early would be undefined, where a `const` throws.
  topLevelVar: false,
  plugins: [commonJsImports],
};

/** The files that go beside `api.js`. The package.json makes it a module in a CommonJS project too. */
export function serverAssets(analysis: Analysis): { type: "asset"; fileName: string; source: string }[] {
  return [
    { type: "asset", fileName: "manifest.json", source: manifestText(analysis.manifest()) },
    { type: "asset", fileName: "package.json", source: '{ "type": "module" }\n' },
  ];
}
