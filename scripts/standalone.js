// Bundles dist/standalone/, which each build of an app copies to its dist/server/: serve.js, and in pu-239/ all that
// server code can import from this package. They share their chunks, so there is one RpcError and one context().
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "rolldown";

/** The entry points that only a build uses. */
const BUILD_TOOLS = /^\.\/(package\.json|dist\/(api\.js|(bundlers|frameworks|dev)\/))/;

export async function bundleStandalone(root) {
  const { exports, peerDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const runtime = Object.entries(exports)
    .filter(([, file]) => !BUILD_TOOLS.test(file))
    .map(([name, file]) => [`pu-239/pu-239${name.slice(1).replaceAll("/", ".")}`, file]);
  const { output } = await build({
    cwd: root,
    input: {
      serve: "./dist/cli/standalone/serve.js",
      "pu-239/hooks": "./dist/cli/standalone/hooks.js",
      ...Object.fromEntries(runtime),
    },
    platform: "node",
    tsconfig: false,
    // Peers, such as OpenTelemetry, are the app's to install. `ws` uses the last two only if it finds them.
    external: [...Object.keys(peerDependencies), "bufferutil", "utf-8-validate"],
    output: {
      dir: join(root, "dist/standalone"),
      chunkFileNames: "pu-239/[name]-[hash].js",
      comments: false,
      topLevelVar: false,
    },
  });

  const ids = output.flatMap((file) => file.moduleIds ?? []);
  const folders = ids.flatMap((id) => /^.*node_modules[\\/][^\\/]+/.exec(id.slice(root.length))?.[0] ?? []);
  const notices = ["", ...new Set(folders)].map(
    (folder) => `# ${basename(folder) || "pu-239"}\n\n${readFileSync(join(root, folder, "LICENSE"), "utf8")}`,
  );
  writeFileSync(join(root, "dist/standalone/pu-239/LICENSES.md"), notices.join("\n"));
}
