import { hidingPlugin } from "./framework-suite/hidden-import.ts";
import { frameworkSuite } from "./framework-suite/suite.ts";

const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: "es2022",
  module: "es2022",
  moduleResolution: "bundler",
  jsx: "react-jsx",
  types: ["node", "vite/client"],
  rootDirs: [".", "./.react-router/types"],
  paths: { "~/*": ["./app/*"] },
  verbatimModuleSyntax: true,
};

/** React Router's starters are not in a package, so this one is written here. Its loader imports a server file. */
const STARTER = {
  "tsconfig.json": JSON.stringify({ compilerOptions, include: ["app", ".react-router/types"] }),
  "app/routes.ts": `export default [{ index: true, file: "routes/home.tsx" }];`,
  "app/root.tsx": `import { Outlet, Scripts } from "react-router";
    export default function App() { return <html><body><Outlet /><Scripts /></body></html>; }`,
  "app/title.server.ts": `export const title = "Shop";`,
  "app/routes/home.tsx": `import { title } from "../title.server";
    export const loader = () => title;
    export default function Home({ loaderData }) { return <h1>{loaderData}</h1>; }`,
};

const page = (specifier: string) =>
  `import "${specifier}"; export default function Added() { return <h1>Added</h1>; }`;

const API_ROUTE = 'route("api", "routes/api.ts"),';
const NAMED_ROUTE = 'route("api/fn/:name", "routes/api.ts", { id: "api-fn" }),';

frameworkSuite({
  heading: "React Router",
  folder: "react-router",
  starter: (project) => void project.write(STARTER),
  withoutFunctions: (files) => ({ "vite.config.ts": files["vite.config.ts"] }),
  configure: (project) =>
    project.edit(
      "vite.config.ts",
      "plugins:",
      "build: { sourcemap: true }, resolve: { tsconfigPaths: true }, plugins:",
    ),
  lib: "app/lib",
  commands: {
    dev: "react-router dev --host $HOST --port $PORT",
    build: "react-router build",
    start: "react-router-serve build/server/index.js",
    typeCheck: "react-router typegen && tsc",
  },
  publicFolder: "build/client",
  ownApi: "pro 14",
  renders: true,
  hidesAddress: true,
  pagesSetCookies: true,
  keepsPageState: true,
  addPage(project) {
    project.write({ "app/routes/added.tsx": page("~/lib/added") });
    project.edit("app/routes.ts", "export default [", 'export default [route("added", "routes/added.tsx"),');
  },
  hideImport(project) {
    project.edit(
      "vite.config.ts",
      "plugins: [",
      `plugins: [${hidingPlugin(project.path("app/lib/hidden.ts"))}, `,
    );
    project.write({ "app/routes/added.tsx": page("virtual:hidden") });
  },
  setBase: (project) =>
    void project.write({ "react-router.config.ts": 'export default { basename: "/shop/" };' }),
  addNamedCalls: (project) => project.edit("app/routes.ts", API_ROUTE, `${API_ROUTE} ${NAMED_ROUTE}`),
  removeEndpoint: {
    edit: (project) => project.edit("app/routes.ts", `${API_ROUTE} ${NAMED_ROUTE}`, ""),
    hint: 'Add route("api", "routes/api.ts") to app/routes.ts',
  },
});
