/** What the Next.js loader gives for each file, with no Next. The apps under test/full run the results. */
import { beforeAll, expect, test } from "vitest";
import { redirectImports } from "../../dist/frameworks/next/imports.js";
import { withPageRequest } from "../../dist/frameworks/next/pages-router.js";
import { nextCompiler } from "../../dist/frameworks/next/project.js";
import { Session } from "../../dist/frameworks/next/session.js";
import { onCleanup, Project, REPO, tempFolder } from "../support/project.ts";
import "../support/warm-checker.ts";

const defining = (name: string, head = "") =>
  `${head}\nimport { server } from "pu-239";\nexport const ${name} = server(async (): Promise<string> => "SECRET_${name}");\n`;

let project: Project;
let session: Session;

const load = (file: string, role: "browser" | "server", query = "") =>
  session.answer({ path: project.path(file), query, role });
const endpoints = async () => (await session.sync()).endpoints.map(({ name }) => name).toSorted();

beforeAll(async () => {
  project = new Project(tempFolder()).link(["pu-239"]).write({
    "app/(shop)/page.tsx": `import { Props } from "../typed"; import "../commented"; import { own } from "../own";
      export const lazy = () => import("../lazy");
      export default (props: Props) => own();`,
    "app/_parts/page.tsx": defining("inPrivateFolder", '"use client";'),
    "app/typed.tsx": `${defining("onlyForTypes", '"use client";')}export interface Props {}`,
    "app/commented.tsx": defining("notClient", '// "use client"'),
    "app/own.ts": defining("own"),
    "app/lazy.tsx": `${defining("lazy", "/* A licence */ 'use client'")}import { act } from "./actions.server"; export default () => act();`,
    "app/actions.server.ts": `${defining("inAction", '"use server";')}export async function act() { return inAction(); }`,
    "pages/old.tsx": `${defining("inPage")}import { own } from "../app/own"; export const getStaticProps = () => own();`,
    "pages/api/hook.ts": defining("inApiRoute"),
  });
  session = new Session(await nextCompiler(project.root, {}, {}), true);
  onCleanup(() => session.compiler.close());
});

test("the endpoints are in the files that the browser loads", async () => {
  expect(await endpoints()).toEqual(["inPage", "lazy"]);
});

test("the stubs that render on the server are made by the runtime's own functions, which call directly", async () => {
  project.write({
    "app/ticks/page.tsx": `${defining("plain", '"use client";')}export const ticks = server(async function* () { yield 1; });`,
  });
  const { code } = await load("app/ticks/page.tsx", "server");
  const runtime = await session.answer({
    path: `${REPO}/dist/api.js`,
    query: "?pu239-runtime",
    role: "server",
  });
  const own = /const \{ (.*) \} = bindRuntime/.exec(runtime.code!)![1].split(", ");
  const makers = Array.from(code!.matchAll(/(?:plain|ticks) = .*?pu\$(\w+)\(/g), (match) => match[1]);
  expect(makers.map((name) => own.includes(name))).toEqual([true, true]);
});

test("a server half has no directive", async () => {
  const { code } = await load("app/lazy.tsx", "server", "?pu239-server");
  expect(code).toContain("SECRET_lazy");
  expect(code).not.toContain("use client");
});

test('the browser\'s loader passes a "use server" file, and refuses a server half', async () => {
  const { code, map } = await load("app/actions.server.ts", "browser");
  expect([code, map]).toEqual([expect.stringContaining("use server"), undefined]);
  expect(code).not.toContain("SECRET");
  expect((await load("app/lazy.tsx", "browser", "?pu239-server")).error).toContain("holds server code");
});

test("a file with no function rests on a stamp, which changes when the browser begins to load what it imports", async () => {
  const { code, dependencies } = await load("app/(shop)/page.tsx", "server");
  expect(code).toContain('from "../own"');
  expect(dependencies).toEqual([project.path(".pu-239/dev-routing")]);
  const before = project.read(".pu-239/dev-routing");
  project.write({ "app/new/page.tsx": '"use client"; export { own as default } from "../own";' });
  expect(await endpoints()).toContain("own");
  expect(project.read(".pu-239/dev-routing")).not.toBe(before);
  expect((await load("app/(shop)/page.tsx", "server")).code).toContain('from "../own.ts?pu239-render"');
});

test("an error names its place, and goes when a missing file appears", async () => {
  project.edit("app/own.ts", "async ()", 'async (id: import("./id").Id)');
  const { error, missing } = await load("app/own.ts", "browser");
  expect(error).toMatch(/app\/own\.ts:3:\d+ error/);
  expect(missing).toContain(project.path("app/id.ts"));
  project.write({ "app/id.ts": "export type Id = number;" });
  expect(await load("app/own.ts", "browser")).not.toHaveProperty("error");
});

test("an import is split where its names lead to different modules, and no line moves", () => {
  const code =
    'import Panel, {\n  type Props,\n  title as t,\n} from "./a";\nexport { title, other } from "./a";\nimport("./a");';
  const redirected = redirectImports("x.ts", code, (_, unit) =>
    !unit || unit.from!.name === "title" ? '"./b"' : undefined,
  );
  expect(redirected.split("\n")).toEqual([
    'import Panel from "./a"; import type { Props } from "./a"; import { title as t } from "./b";',
    "",
    "",
    "",
    'export { title } from "./b"; export { other } from "./a";',
    'import("./b");',
  ]);
});

test.each([
  "export function getServerSideProps() { return 1 }; export const config = 2;",
  "export const getServerSideProps = () => 1, config = 2;",
  "const get = () => 1, config = 2; export { get as getServerSideProps, config };",
  'export { getServerSideProps, config } from "./props.mjs";',
])("getServerSideProps is wrapped in: %s", async (code) => {
  const wrapped = withPageRequest("page.js", code).replace(/"[^"]*pu239-runtime"/, '"./props.mjs"');
  const page = await project
    .write({
      "page.mjs": wrapped,
      "props.mjs":
        "export const getServerSideProps = () => 1, config = 2, aroundProps = (get) => () => [get()];",
    })
    .import("page.mjs");
  expect([page.getServerSideProps(), page.config]).toEqual([[1], 2]);
});
