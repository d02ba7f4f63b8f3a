import { hidingPlugin } from "./framework-suite/hidden-import.ts";
import { frameworkSuite } from "./framework-suite/suite.ts";

const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: "es2022",
  module: "preserve",
};
const PLAIN_WORKER = `export default { fetch: () => new Response("Not found", { status: 404 }) };`;

frameworkSuite({
  heading: "Cloudflare",
  folder: "cloudflare",
  // Cloudflare's starters are put together from the network, so this one is written here.
  starter: (project) =>
    void project.write({
      "tsconfig.json": JSON.stringify({ compilerOptions, include: ["src", "worker", "*.d.ts"] }),
      "index.html": "<!doctype html><h1>Shop</h1>",
    }),
  withoutFunctions: (files) => ({ ...files, "worker/index.ts": PLAIN_WORKER }),
  configure(project) {
    project.edit("vite.config.ts", "plugins:", "build: { sourcemap: true }, plugins:");
    project.edit(
      "wrangler.jsonc",
      '"main"',
      '"kv_namespaces": [{ "binding": "STOCK", "id": "stock" }], "main"',
    );
    const refuse = 'if (request.headers.has("x-refuse")) return new Response("Refused", { status: 403 });';
    project.edit("worker/index.ts", "return handler(", `${refuse}\nreturn handler(`);
  },
  lib: "src/lib",
  commands: {
    dev: "vite dev --host $HOST --port $PORT",
    build: "vite build",
    start: "vite preview --host $HOST --port $PORT",
    typeCheck: "wrangler types && tsc",
  },
  publicFolder: "dist/client",
  ownApi: "Cloudflare-Workers 14",
  renders: false,
  pagesSetCookies: false,
  keepsPageState: true,
  addPage: (project) =>
    project.write({ "added.html": '<script type="module" src="/src/lib/added.ts"></script>' }),
  hideImport(project) {
    project.edit(
      "vite.config.ts",
      "plugins: [",
      `plugins: [${hidingPlugin(project.path("src/lib/hidden.ts"))}, `,
    );
    project.edit("src/main.ts", "import", 'import "virtual:hidden";\nimport');
  },
  addNamedCalls: (project) =>
    project.edit(
      "worker/index.ts",
      '!== "/api"',
      '!== "/api" && !new URL(request.url).pathname.startsWith("/api/fn/")',
    ),
  removeEndpoint: {
    edit: (project) => project.write({ "worker/index.ts": PLAIN_WORKER }),
    hint: "Serve it from the Worker's fetch",
  },
});
