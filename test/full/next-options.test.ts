/** One Next.js app with the options and layouts that the shared suite's app does not have. */
import { cpSync, readdirSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { openPage } from "../support/browser.ts";
import { Project, REPO, tempFolder, type Running } from "../support/project.ts";
import { documentedFiles, installApp, sh, startServer } from "./framework-suite/app.ts";
import { textOf } from "./framework-suite/next.ts";
import { openApp } from "./framework-suite/running.ts";

const suspended = (imports: string, text: string) => `import { Suspense } from "react";
${imports}
async function Text() { return <p id="text">{${text}}</p>; }
export default function Page() { return <Suspense fallback="Waiting"><Text /></Suspense>; }`;

/** The app is in a folder of its own, and the commands run from above it, as in a monorepo. */
const FILES = {
  "web/package.json": JSON.stringify({ dependencies: { next: "*" } }),
  "web/next.config.mjs": `import withPu239 from "pu-239/next";
    export default withPu239(async () => ({
      basePath: "/shop",
      trailingSlash: true,
      cacheComponents: true,
      partialPrefetching: true,
      output: "standalone",
      typescript: { ignoreBuildErrors: true },
      turbopack: { resolveAlias: { "~lib/*": "./lib/*" }, rules: { "*.note": { loaders: ["./note-loader.cjs"], as: "*.js" } } },
      rewrites: async () => [{ source: "/alias/", destination: "/cached/" }],
      compiler: { runAfterProductionCompile: async () => console.log("The app's own hook ran.") },
    }), { endpoint: "/rpc", handler: "./lib/handler.server.ts" });`,
  "web/lib/handler.server.ts": `import { tracing } from "pu-239/otel";
    const onEnd = ({ name, outcome }) => console.log("ended", name, outcome);
    export default { use: [tracing(), Object.assign((_, next) => next(), { onEnd })] };`,
  "web/app/missing/page.tsx": `import { notFound } from "next/navigation";
    import { server } from "pu-239";
    const find = server(async (): Promise<string> => notFound());
    export default async () => <p>{await find()}</p>;`,
  "web/note-loader.cjs": "module.exports = (text) => `export default ${JSON.stringify(text)}`;",
  "web/tsconfig.json": JSON.stringify({ compilerOptions: { strict: true, moduleResolution: "bundler" } }),
  "web/lib/motto.note": "Welcome",
  "web/lib/size.ts": "export type Size = number;",
  "web/lib/index.ts": `export * from "./Panel";`,
  "web/lib/Panel.tsx": `"use client";
    import { server } from "pu-239";
    import { useEffect } from "react";
    import { echo, setups, user } from "~lib/functions";
    export const title = server(async () => "Panel");
    export function Panel() {
      useEffect(() => void Object.assign(window, { app: { echo, setups, user } }));
      return null;
    }`,
  "web/lib/functions.ts": `import { cookies } from "next/headers";
    import { server } from "pu-239";
    import { context } from "pu-239/server";
    import type { Size } from "./size";
    server.setup(() => void (process.env.SETUPS = String(Number(process.env.SETUPS ?? 0) + 1)));
    export const setups = server(async () => process.env.SETUPS);
    export const echo = server(async (size: Size) => size);
    export const user = server(async () => {
      try {
        return context().cookies.get("user") ?? "nobody";
      } catch {
        return "caught";
      }
    });
    export const language = server(async () => context().headers.get("accept-language"));
    export async function theme() { return (await cookies()).get("theme")?.value; }`,
  "web/app/layout.tsx": "export default ({ children }) => <html><body>{children}</body></html>;",
  "web/app/page.tsx": `import { Panel, title } from "~lib/index";
    import motto from "~lib/motto.note";
    export default async () => <><p id="text">{\`\${motto} \${await title()}\`}</p><Panel /></>;`,
  "web/app/user/page.tsx": suspended(
    'import { theme, user } from "~lib/functions";',
    "await user().then(async (name) => (name === 'ada' ? `${name} ${await theme()}` : name))",
  ),
  "web/app/language/page.tsx": suspended('import { language } from "~lib/functions";', "await language()"),
  "web/app/cached/page.tsx": `import { echo } from "~lib/functions";
    export default async function Page() { "use cache"; return <p id="text">{await echo(7)}</p>; }`,
  "web/app/client/page.tsx": `"use client";
    import { Suspense, use, useState } from "react";
    import { user } from "~lib/functions";
    const Text = ({ name }) => <p id="text">{use(name)}</p>;
    export default function Page() {
      const [name] = useState(() => user());
      return <Suspense fallback="Waiting"><Text name={name} /></Suspense>;
    }`,
  "web/app/other/route.ts": `import { setups, user } from "~lib/functions";
    export const POST = async () => new Response(\`\${await user()} \${await setups()}\`);`,
};

let project: Project;
let server: Running;
let url: string;
let buildOutput: string;

async function buildAndStart(): Promise<string> {
  await server?.stop("SIGKILL");
  const { code, output } = await sh(project, "next build web");
  expect(code, output.slice(-3000)).toBe(0);
  // The copy has no way to the app's sources or packages.
  const deployed = new Project(tempFolder());
  cpSync(project.path("web/.next/standalone"), deployed.root, { recursive: true, verbatimSymlinks: true });
  cpSync(project.path("web/.next/static"), deployed.path("web/.next/static"), { recursive: true });
  server = await startServer(deployed, "env HOSTNAME=$HOST node web/server.js");
  url = `${server.url}/shop`;
  return output;
}

beforeAll(async () => {
  project = installApp("next").write({
    ...FILES,
    "package-lock.json": "{}",
    "web/app/rpc/route.ts": documentedFiles("Next.js")["src/app/api/route.ts"],
  });
  const tracingApi = "node_modules/@opentelemetry/api";
  cpSync(`${REPO}/${tracingApi}`, project.path(tracingApi), { recursive: true, dereference: true });
  buildOutput = await buildAndStart();
  expect(buildOutput).toContain("The app's own hook ran.");
  expect(buildOutput).not.toMatch(/error|warning/i);
});

test("tracing leaves pages prerendered, and neither Next's 404 nor a hole in a page counts as a fault", () => {
  const ends = new Set(buildOutput.match(/(?<=ended )\w+ \w+/g));
  expect([...ends]).toEqual(
    expect.arrayContaining(["title ok", "echo ok", "find not_found", "language cancelled"]),
  );
  expect(buildOutput).not.toContain(" internal");
});

test("a standalone server answers calls under the base path, with no redirect", async () => {
  const { page, call } = await openApp(`${url}/`);
  const requests: string[] = [];
  page.on("request", (request) => request.method() === "POST" && requests.push(request.url()));
  expect(await call("echo", 3)).toBe(3);
  expect(requests.map((each) => new URL(each).pathname)).toEqual(["/shop/rpc/"]);
  await page.context().close();
});

test("the app's own loaders, aliases and rewrites still work", async () => {
  expect(await textOf(`${url}/`)).toBe("Welcome Panel");
  expect(await textOf(`${url}/alias/`)).toBe("7");
});

test("with cacheComponents, a call that reads the request leaves a hole, even if it catches errors", async () => {
  expect(await textOf(`${url}/user/`, "user=ada; theme=dark")).toBe("ada dark");
  expect(await textOf(`${url}/user/`, "user=grace")).toBe("grace");
  expect(await textOf(`${url}/user/`)).toBe("nobody");
});

test("with cacheComponents, such a call from a Client Component is left to the browser", async () => {
  expect(await textOf(`${url}/client/`, "user=ada")).toBeUndefined();
  const { page, context } = await openPage();
  await context.addCookies([{ name: "user", value: "ada", url: server.url }]);
  await page.goto(`${url}/client/`);
  expect(await page.textContent("#text")).toBe("ada");
  await page.context().close();
});

test("another route's calls have its request, and server.setup has run once for all", async () => {
  const response = await fetch(`${url}/other/`, { method: "POST", headers: { cookie: "user=ada" } });
  expect(await response.text()).toBe("ada 1");
});

test("list knows the app's aliases", async () => {
  const { output } = await sh(project, "cd web && ../node_modules/.bin/pu-239 list");
  expect(output).toContain("echo");
});

test("a second build, which has Turbopack's cache, takes in a type that has changed", async () => {
  expect(readdirSync(project.path("web/.next/cache/turbopack"))).not.toEqual([]);
  project.edit("web/lib/size.ts", "number", "number | string");
  await buildAndStart();
  const { page, call } = await openApp(`${url}/`);
  expect(await call("echo", "large")).toBe("large");
  await page.context().close();
});
