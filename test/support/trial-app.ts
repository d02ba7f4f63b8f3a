/** The app that the install trial builds: a pantry list, kept in a YAML file by a production dependency. */
import type { Files } from "./project.ts";

const compilerOptions = { target: "es2022", strict: true, noEmit: true, skipLibCheck: false };

export const TRIAL_APP: Files = {
  "vite.config.ts": `
    import pu239 from "pu-239/vite";
    export default { plugins: [pu239()] };
  `,
  "index.html": `<!doctype html>
    <input aria-label="Item" /><button id="stock">Stock</button><button id="sum">Sum</button>
    <output></output><ul></ul>
    <script type="module" src="/src/main.ts"></script>
  `,
  "src/sum.ts": `
    import { RpcError, server, type f32, type i32, type u64 } from "pu-239";
    import { configure, http } from "pu-239/client";

    configure({ transport: http() });

    export const sum = server(async (a: u64, b: i32): Promise<f32> => {
      if (b === 0) throw new RpcError("invalid_argument", "nothing to add");
      console.log("sum ran with", b);
      return Number(a) + b;
    }, { id: 18142343272683751701n });

    // @ts-expect-error The stub has the function's types.
    export const misuse = () => sum("1", 2);
  `,
  "src/main.ts": `
    import { existsSync, readFileSync, writeFileSync } from "node:fs";
    import { server } from "pu-239";
    import { parse, stringify } from "yaml";
    import { sum } from "./sum.js";

    document.title = "Pantry";

    const read = (): string[] => (existsSync("pantry.yaml") ? parse(readFileSync("pantry.yaml", "utf8")) : []);

    const list = server(async () => new Set(read()));
    const toggle = server(async (item: string) => {
      const items = new Set(read());
      if (!items.delete(item)) items.add(item);
      writeFileSync("pantry.yaml", "# SERVER_ONLY\\n" + stringify([...items]));
      return items;
    });

    function show(items: Set<string>) {
      document.querySelector("ul")!.replaceChildren(...[...items].map((item) =>
        Object.assign(document.createElement("li"), { textContent: item, onclick: () => toggle(item).then(show) })));
      document.body.dataset.count = String(items.size);
    }

    document.getElementById("stock")!.onclick = () => toggle(document.querySelector("input")!.value).then(show);
    document.getElementById("sum")!.onclick = async () => {
      document.querySelector("output")!.value = String(await sum(1n, -2));
    };
    show(await list());
  `,
  "entries.ts": ["server", "node", "api", "postcard", "testing", "config"]
    .concat("rollup", "rolldown", "esbuild", "webpack", "rspack")
    .map((name) => `export * as ${name} from "pu-239/${name}";`)
    .join("\n"),
  "tsconfig.json": JSON.stringify({
    compilerOptions: { ...compilerOptions, module: "esnext", moduleResolution: "bundler", types: ["node"] },
    include: ["src", "entries.ts", "vite.config.ts"],
  }),
  "tsconfig.browser.json": JSON.stringify({
    compilerOptions: { ...compilerOptions, types: [] },
    files: ["src/sum.ts"],
  }),
};
