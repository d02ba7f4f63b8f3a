// Copied into a test's project: node bundle.js BUNDLER ENTRY OUT_FOLDER [--node] [--watch] [--hold]
// It writes OUT_FOLDER/main.js and its source map, and prints "built" or "failed" after each build.
import { resolve } from "node:path";

const [bundler, entry, folder] = process.argv.slice(2);
const [node, watch, hold] = ["--node", "--watch", "--hold"].map((flag) => process.argv.includes(flag));
const pu239 = (await import(`pu-239/${bundler}`)).default;
const platform = node ? "node" : "browser";
// A server leaves the package for Node to load, all but the part that the plugin fills in.
const external = node ? [/^node:/, /^pu-239(?!\/api$)(\/|$)/] : [];

function report(error) {
  console.log(error ? `${error.message ?? error}\nfailed` : "built");
  if (error && !watch) process.exitCode = 1;
}

async function roll(tool, options) {
  const output = { file: `${folder}/main.js`, format: "es", sourcemap: true };
  if (watch) {
    return tool.watch({ ...options, output }).on("event", (event) => {
      if (event.code === "BUNDLE_END" || event.code === "ERROR") report(event.error);
      return event.result?.close();
    });
  }
  const build = await tool[bundler](options);
  await build.write(output);
  await build.close();
  report();
}

function pack(tool, rule) {
  const compiler = tool({
    mode: "production",
    entry: resolve(entry),
    target: node ? "node20" : "web",
    devtool: "source-map",
    watchOptions: { aggregateTimeout: 20 },
    externals: external,
    externalsType: "module",
    experiments: { outputModule: true },
    output: { path: resolve(folder), filename: "main.js", module: true, library: { type: "module" } },
    optimization: { minimize: false, emitOnErrors: false },
    resolve: { extensions: [".ts", ".js"] },
    module: {
      rules: [
        { test: /\.ts$/, resourceQuery: { not: [/raw/] }, ...rule },
        { resourceQuery: /raw/, type: "asset/source" },
      ],
    },
    plugins: [pu239()],
  });
  const done = (error, stats) => {
    for (const { message } of stats?.compilation.warnings ?? []) console.error(message);
    report(error ?? (stats.hasErrors() && stats.toString("errors-only")));
  };
  if (watch) compiler.watch({}, done);
  else compiler.run(done);
}

const bundlers = {
  async rollup() {
    const { nodeResolve } = await import("@rollup/plugin-node-resolve");
    const { default: typescript } = await import("rollup-plugin-esbuild");
    const plugins = [typescript({ target: "es2022" }), nodeResolve({ browser: !node }), pu239()];
    await roll(await import("rollup"), { input: entry, external, plugins });
  },
  async rolldown() {
    await roll(await import("rolldown"), { input: entry, platform, external, plugins: [pu239()] });
  },
  async esbuild() {
    const onEnd = ({ errors, warnings }) => {
      for (const { text } of warnings) console.error(text);
      report(errors.map(({ text }) => text).join("\n"));
    };
    const context = await (
      await import("esbuild")
    ).context({
      entryPoints: [entry],
      outfile: `${folder}/main.js`,
      bundle: true,
      format: "esm",
      sourcemap: true,
      logLevel: "silent",
      loader: { ".es6": "js" },
      platform,
      packages: node ? "external" : "bundle",
      plugins: [pu239(), { name: "report", setup: (build) => build.onEnd(onEnd) }],
    });
    if (watch) return context.watch();
    await context.rebuild().finally(() => context.dispose());
  },
  async webpack() {
    pack((await import("webpack")).default, { loader: "esbuild-loader", options: { target: "es2022" } });
  },
  async rspack() {
    const options = { jsc: { parser: { syntax: "typescript" }, target: "es2022" } };
    pack((await import("@rspack/core")).rspack, { loader: "builtin:swc-loader", options });
  },
};

await bundlers[bundler]().catch(report);
if (hold) setInterval(() => {}, 1000);
