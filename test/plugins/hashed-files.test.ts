import { readdirSync, rmSync } from "node:fs";
import pu239 from "pu-239/vite";
import { build, type BuildEnvironmentOptions } from "vite";
import { expect, test } from "vitest";
import { createProject, type Project } from "../support/project.ts";
import "../support/warm-checker.ts";

const PUBLIC = ["assets/hero-background.png", "assets/Inter-SemiBold.woff2", "assets/legacy-Widget20.js"];

async function built(options: BuildEnvironmentOptions): Promise<Project> {
  const project = createProject({
    "index.html": '<script type="module" src="/src/main.ts"></script>',
    "src/main.ts": `import "./style.css"; void import("./lazy"); new Worker(new URL("./work.ts", import.meta.url));`,
    "src/lazy.ts": "console.log(1);",
    "src/work.ts": "console.log(2);",
    "src/style.css": "a { background: url(./logo.png) }",
    "src/logo.png": "a picture",
    ...Object.fromEntries(PUBLIC.map((name) => [`public/${name}`, "public"])),
  });
  const { root } = project;
  const settings = { assetsInlineLimit: 0, ...options };
  await build({ root, configFile: false, logLevel: "silent", plugins: [pu239()], build: settings });
  return project;
}

/** The files that `serve` says are immutable, with `#` for their hash. */
async function immutableOf(project: Project): Promise<string[]> {
  const running = await project.serve();
  const names: string[] = [];
  for (const name of readdirSync(project.path("dist/client"), { recursive: true }) as string[]) {
    const { headers } = await fetch(`${running.url}/${name}`, { method: "HEAD" });
    if (headers.get("cache-control")!.includes("immutable"))
      names.push(name.replace(/[-.][\w-]{8}\./, "-#."));
  }
  await running.stop();
  return names.toSorted();
}

test("only the files that the build hashed are immutable, and without its list only scripts and styles", async () => {
  const project = await built({});
  const code = ["assets/index-#.css", "assets/index-#.js", "assets/lazy-#.js", "assets/work-#.js"];
  expect(await immutableOf(project)).toEqual([...code, "assets/logo-#.png"].toSorted());
  rmSync(project.path("dist/server/hashed-files.json"));
  rmSync(project.path("dist/client/assets/legacy-Widget20.js"));
  expect(await immutableOf(project)).toEqual(code);
});

test("the app's own patterns for file names decide", async () => {
  const output = {
    entryFileNames: "assets/app-Release2.js",
    chunkFileNames: "js/[name].[hash].js",
    assetFileNames: ({ names }) =>
      names[0].endsWith(".css") ? "assets/app-Release2.css" : "img/[name].[hash][extname]",
  };
  expect(await immutableOf(await built({ rollupOptions: { output } }))).toEqual([
    "assets/work-#.js",
    "img/logo-#.png",
    "js/lazy-#.js",
  ]);
});
