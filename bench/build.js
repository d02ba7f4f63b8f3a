// Build times, each from a new process, and the time from a saved edit to the new answer.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { printTable, times, withSpread } from "./support/report.js";
import { interleave, summarize } from "./support/rounds.js";
import { createWorkspace, REPO } from "./support/workspace.js";

const VITE = join(REPO, "node_modules/vite/bin/vite.js");
const TSC = join(REPO, "node_modules/typescript/bin/tsc");

/** Five functions, on types of the file's own and on shared ones. */
const feature = (n) => `
import { server, type u32 } from "pu-239";
import { table } from "./db.server";
import type { Audit, Page } from "./types";

export interface Item${n} { id: u32; title${n}: string; tags: string[]; state: "draft" | "live"; due?: Date; audit: Audit }
const items = table<Item${n}>();

export const list${n} = server(async (query: string, page: number): Promise<Page<Item${n}>> => ({
  items: [...items.values()].filter((item) => item.title${n}.includes(query)),
  next: page + 1,
}));
export const get${n} = server(async (id: u32) => items.get(id) ?? null);
export const save${n} = server(async (item: Item${n}) => {
  if (item.tags.length > 9) return { ok: false as const, reason: "too many tags" };
  items.set(item.id, item);
  return { ok: true as const, size: items.size };
});
export const remove${n} = server(async (ids: u32[]) => ids.filter((id) => items.delete(id)).length);
export const version${n} = server(async () => "version 0");
`;

function createProject(files) {
  const numbers = Array.from({ length: files }, (_, n) => n);
  const compilerOptions = {
    strict: true,
    target: "es2022",
    module: "esnext",
    moduleResolution: "bundler",
    skipLibCheck: true,
    types: [],
  };
  return createWorkspace(`build-${files}`, {
    "index.html": '<script type="module" src="/src/main.ts"></script>',
    "tsconfig.json": JSON.stringify({ compilerOptions, include: ["src"] }),
    "vite.config.js": 'import pu239 from "pu-239/vite"; export default { plugins: [pu239()] };',
    "plain.config.js": "export default {};",
    "src/types.ts":
      "export interface Audit { by: string; at: Date }\nexport interface Page<T> { items: T[]; next: number | null }",
    "src/db.server.ts": "export const table = <T>() => new Map<number, T>();",
    "src/main.ts": `${numbers.map((n) => `import * as feature${n} from "./feature${n}";`).join("\n")}\nObject.assign(window, { ${numbers.map((n) => `feature${n}`).join(", ")} });`,
    ...Object.fromEntries(numbers.map((n) => [`src/feature${n}.ts`, feature(n)])),
  });
}

const command =
  (cwd, ...args) =>
  () => {
    const start = performance.now();
    execFileSync(process.execPath, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
    return performance.now() - start;
  };

const cacheOf = (root) => join(root, "node_modules/.cache/pu-239");

/** A build that finds no cache, and so fills it. */
const coldBuild = (root) => () => {
  rmSync(cacheOf(root), { recursive: true, force: true });
  return command(root, VITE, "build")();
};

/** A build of files that have not changed since the last one. */
const warmBuild = (root) => () => {
  const written = () =>
    readdirSync(cacheOf(root))
      .map((name) => statSync(join(cacheOf(root), name)).mtimeMs)
      .join();
  const before = written();
  const time = command(root, VITE, "build")();
  if (written() !== before) throw new Error("the warm build did not use the cache");
  return time;
};

async function editToAnswer(root) {
  const vite = spawn(process.execPath, [VITE, "--host", "127.0.0.1", "--port", "0"], {
    cwd: root,
    env: { ...process.env, NO_COLOR: "1" },
  });
  try {
    let url;
    while (!url) url = /http:\/\/\S+/.exec(await once(vite.stdout, "data"))?.[0];
    vite.stdout.resume();
    const call = async (n) =>
      (
        await fetch(`${url}api?fn=version${n}`, {
          method: "POST",
          headers: { "content-type": "application/json" },
          body: "[]",
        })
      ).json();
    await call(0);
    const samples = [];
    for (let n = 1; n <= 15; n++) {
      // Time for the watcher to finish with the last edit, as between a person's saves.
      await new Promise((resolve) => setTimeout(resolve, 500));
      const file = join(root, `src/feature${n}.ts`);
      const edited = readFileSync(file, "utf8").replace("version 0", `version ${n}`);
      const start = performance.now();
      writeFileSync(file, edited);
      const answer = await call(n);
      samples.push(performance.now() - start);
      if (answer !== `version ${n}`)
        throw new Error(`the call after an edit answered ${JSON.stringify(answer)}`);
    }
    return summarize(samples);
  } finally {
    vite.kill();
  }
}

export async function build() {
  const [large, small] = [createProject(200), createProject(20)];
  const plain = ["build", "--config", "plain.config.js", "--outDir", "plain"];
  // The output folders are there from the first round on, as they are in later ones.
  for (const args of [["build"], plain]) command(large, VITE, ...args)();
  const results = await interleave(
    {
      tsc: command(large, TSC, "--noEmit"),
      large: coldBuild(large),
      largeWarm: warmBuild(large),
      largePlain: command(large, VITE, ...plain),
      small: coldBuild(small),
      smallPlain: command(small, VITE, ...plain),
    },
    7,
  );
  const { length } = JSON.parse(readFileSync(join(large, "dist/server/manifest.json"), "utf8")).functions;
  if (length !== 1000) throw new Error(`the build found ${length} functions`);
  const edit = await editToAnswer(large);
  const added = results.large.median - results.largePlain.median;
  const addedWarm = results.largeWarm.median - results.largePlain.median;
  const addedSmall = results.small.median - results.smallPlain.median;
  printTable(
    "Building 1,000 functions in 200 files",
    ["Step", "ms", "Ratio"],
    [
      ["tsc --noEmit (TypeScript 7)", withSpread(results.tsc), ""],
      ["vite build without the plugin", withSpread(results.largePlain), ""],
      ["vite build with it, client and server", withSpread(results.large), ""],
      ["The same with a warm cache", withSpread(results.largeWarm), ""],
      ["Added by the plugin", Math.round(added), `${times(added / results.tsc.median)} tsc`],
      ["Added with a warm cache", Math.round(addedWarm), `${times(addedWarm / results.tsc.median)} tsc`],
      [
        "Added for 100 functions in 20 files",
        Math.round(addedSmall),
        `1,000 take ${times(added / addedSmall)}`,
      ],
      [
        "Saved edit to new answer",
        withSpread(edit),
        `${times(edit.median / results.large.median)} the build`,
      ],
    ],
  );
}
