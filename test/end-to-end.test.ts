import { RpcError, server } from "pu-239";
import { configure, http } from "pu-239/client";
import { beforeAll, expect, test } from "vitest";
import { buildBoth, type Built } from "./support/compile.ts";
import { hexOf } from "./support/hex.ts";
import { createProject } from "./support/project.ts";

const ID = "95928d8cd9a2a3e3fb01";
const hex = (bytes) => hexOf(bytes, "");

const files = {
  "src/db.server.ts": `export const rows: string[] = []; export const driver = "DRIVER_MARKER";`,
  "src/main.ts": `
    import { server, type f32, type i32, type u64 } from "pu-239";
    import { driver, rows } from "./db.server";

    globalThis.document.title = "set in the browser";

    export const sum = server(async (a: u64, b: i32): Promise<f32> => {
      rows.push("ran");
      return Number(a) + b;
    }, { id: 18142343272683751701n });
    export const runs = server(async () => rows.length);
    export const secret = server(async () => ({ at: new Date(5), text: "BODY_MARKER " + driver }));
  `,
};

let built: Built;
let url: string;

beforeAll(async () => {
  const page = { title: "" };
  Object.assign(globalThis, { document: page });
  built = await buildBoth(createProject(files));
  Reflect.deleteProperty(globalThis, "document");
  expect(page.title).toBe("set in the browser");
  // This process has no `document`, so it would not start if the file's other code ran there.
  url = `${(await built.project.serve()).url}/api`;
});

test("a call is byte for byte that of the Rust crate", async () => {
  const seen: string[] = [];
  configure({
    transport: async (request) => {
      const reply = await built.api.dispatch(request);
      seen.push(hex(request), hex(reply));
      return reply;
    },
  });
  expect(await built.client.sum(1n, -2)).toBe(-1);
  expect(seen).toEqual([`${ID}0103`, "000080bf"]);
});

test("a result with an inferred type comes back over HTTP", async () => {
  configure({ transport: http({ url }) });
  expect(await built.client.secret()).toEqual({ at: new Date(5), text: "BODY_MARKER DRIVER_MARKER" });
});

test("no server text is in the client's files", () => {
  expect(built.clientText).toContain("set in the browser");
  expect(built.clientText).toContain("sourcesContent");
  expect(built.clientText).not.toMatch(/BODY_MARKER|DRIVER_MARKER|db\.server|\brows/);
});

test.each([
  ["truncated bytes", `${ID}01`, 400, "invalid_argument"],
  ["left-over bytes", `${ID}010300`, 400, "invalid_argument"],
  ["an empty body", "", 400, "invalid_argument"],
  ["an unknown id", "ff7f0103", 404, "unknown_function"],
])("%s: the call is refused, and the function does not run", async (_, request, status, code) => {
  configure({ transport: http({ url }) });
  const before = await built.client.runs();
  const body = Buffer.from(request, "hex");
  const response = await fetch(url, { method: "POST", body });
  expect(response.status).toBe(status);
  expect(
    Buffer.from(await response.arrayBuffer())
      .subarray(1, 1 + code.length)
      .toString(),
  ).toBe(code);
  await expect(built.api.dispatch(body)).rejects.toSatisfy(
    (error) => error instanceof RpcError && error.code === code,
  );
  expect(await built.client.runs()).toBe(before);
});

test("server() that no compiler has seen throws at once, and names the plugin", () => {
  expect(() => server(async () => 1)).toThrow('"pu-239/vite"');
});
