import { batch, configure, http, remote, websocket } from "pu-239/client";
import { createNodeHandler } from "pu-239/node";
import { f32, i32, option, string, struct, tuple, u8, u64 } from "pu-239/postcard";
import { beforeAll, expect, test } from "vitest";
import { WebSocket } from "ws";
import { buildBoth } from "../support/compile.ts";
import { bytesOf, hexOf } from "../support/hex.ts";
import { onCleanup } from "../support/project.ts";
import { listen } from "./app.ts";

let api;
let url: string;

beforeAll(async () => {
  ({ api } = await buildBoth({
    "src/main.ts": `
      import { server, type u8 } from "pu-239";
      export const older = server(async (user: { name: string; age: u8 }, by: u8 | null) =>
        ({ ...user, age: (user.age + (by ?? 1)) as u8 }), { id: 239n });`,
  }));
  url = await listen(createNodeHandler(api));
});

const user = struct({ age: u8(), name: string() });

test.each([
  ["dispatch", () => api.dispatch],
  ["http", () => http({ url })],
  ["batch", () => batch({ url })],
  ["websocket", () => websocket({ url, WebSocket: WebSocket as never })],
])("a stub calls over %s, configured or its own", async (_, make) => {
  const transport = make();
  onCleanup(() => transport.close?.());
  configure({ transport: () => Promise.reject(new Error("not this one")) });
  const own = remote(239n, tuple(user, option(u8())), user, { transport });
  expect(await own({ name: "Ann", age: 30 }, null)).toEqual({ name: "Ann", age: 31 });
  const shared = remote(239n, tuple(user, option(u8())), user);
  configure({ transport });
  expect(await shared.with({ timeoutMs: 50_000 })({ name: "Ann", age: 30 }, 5)).toEqual({
    name: "Ann",
    age: 35,
  });
});

test("the request is the Rust crate's, and surplus arguments are ignored", async () => {
  const sent: string[] = [];
  const transport = async (request: Uint8Array) => (sent.push(hexOf(request, "")), bytesOf("00 00 80 bf"));
  const add: any = remote(18142343272683751701n, tuple(u64(), i32()), f32(), { transport });
  expect(await add(1n, -2, "surplus")).toBe(-1);
  expect(sent).toEqual(["95928d8cd9a2a3e3fb010103"]);
});

test("bad arguments and bad results are errors with the function's name", async () => {
  const stub: any = remote(239n, tuple(user), u8(), { name: "age", transport: async () => bytesOf("01 02") });
  await expect(stub({ name: "Ann", age: 300 })).rejects.toMatchObject({
    code: "invalid_argument",
    message: expect.stringContaining("the arguments of age: at [0].age expected u8"),
  });
  await expect(stub({ name: "Ann", age: 30 })).rejects.toMatchObject({
    code: "transport",
    message: expect.stringMatching(/the result of age.*left over/),
  });
});

test.each([
  [[239, tuple(), u8()], "as a bigint"],
  [[-1n, tuple(), u8()], "as a bigint"],
  [[2n ** 64n, tuple(), u8()], "as a bigint"],
  [[239n, u8(), u8()], "as a tuple"],
  [[239n, [u8()], u8()], "as a tuple"],
  [[239n, tuple()], "unit() for none"],
])("a wrong use throws at once (%#)", (args, message) => {
  expect(() => (remote as any)(...args)).toThrow(message);
});
