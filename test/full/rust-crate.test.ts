// Both directions against the published pu-239 crate.
import { RpcError } from "pu-239";
import { http, remote } from "pu-239/client";
import * as p from "pu-239/postcard";
import { beforeAll, describe, expect, test } from "vitest";
import { createProject, mustRun, start } from "../support/project.ts";
import { cargo, program, RUST } from "../support/rust.ts";

const PACKAGES = ["plain-http", "shop-client", "shop-server"].flatMap((name) => ["--package", name]);

let ids: Record<string, bigint>;

beforeAll(async () => {
  await cargo(".", "build", "--locked", ...PACKAGES);
  const { stdout } = await mustRun(program("shop-client"), [], RUST);
  ids = Object.fromEntries(
    [...stdout.matchAll(/^(\w+): id (\d+)$/gm)].map(([, name, id]) => [name, BigInt(id)]),
  );
  expect(Object.keys(ids)).toEqual(["version", "add", "discount", "refund", "join", "weigh"]);
});

describe("remote() calls a server from build_api!", () => {
  const item = p.struct({ cents: p.u32(), name: p.string(), note: p.option(p.string()) });
  const payment = p.enumType("Payment", {
    Cash: p.unitVariant("Cash"),
    Voucher: p.newtypeVariant("Voucher", p.string()),
    Card: p.structVariant("Card", { lastDigits: p.u16() }),
  });
  let transport;
  const stubOf = (name, args, result): any => remote(ids[name], args, result, { name, transport });

  beforeAll(async () => {
    transport = http({ url: `${(await start(program("shop-server"), [], RUST)).url}/api` });
  });

  test("with no arguments, and with numbers", async () => {
    expect(await stubOf("version", p.tuple(), p.string())()).toBe("shop 1");
    expect(await stubOf("add", p.tuple(p.u64(), p.i32()), p.f32())(1n, -2)).toBe(-1);
  });

  test("with structs and options", async () => {
    const discount = stubOf("discount", p.tuple(item, p.option(p.u8())), p.option(item));
    const tea = { cents: 400, name: "thé", note: null };
    expect(await discount(tea, null)).toEqual({ ...tea, cents: 360 });
    expect(await discount({ ...tea, note: "green" }, 25)).toEqual({ ...tea, note: "green", cents: 300 });
    expect(await discount(tea, 101)).toBeNull();
  });

  test("with enums", async () => {
    const refund = stubOf("refund", p.tuple(payment), payment);
    expect(await refund({ type: "Card", value: { lastDigits: 42 } })).toEqual({
      type: "Voucher",
      value: "card-42",
    });
    expect(await refund({ type: "Voucher", value: "x" })).toEqual({ type: "Cash" });
    expect(await refund({ type: "Cash" })).toEqual({ type: "Card", value: { lastDigits: 0 } });
  });

  test("its plain-text 500 is a readable RpcError", async () => {
    const error = await remote(200n, p.tuple(), p.unit(), { name: "gone", transport })().catch(
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(RpcError);
    expect(error).toMatchObject({ code: "transport", data: { status: 500 } });
    expect(error.message).toMatch(/gone.*500.*Unknown method id: 200/);
  });

  test("its scratch buffer limits each string argument to 2,048 bytes, but not their sum or the result", async () => {
    const join = stubOf("join", p.tuple(p.seq(p.string())), p.string());
    const tooLong = /HTTP 500.*Hit the end of buffer/;
    expect(await join(["a".repeat(2048)])).toHaveLength(2048);
    await expect(join(["a".repeat(2049)])).rejects.toThrow(tooLong);
    await expect(join(["é".repeat(1025)])).rejects.toThrow(tooLong);
    expect(await join(new Array(10).fill("a".repeat(2048)))).toHaveLength(20_480);
  });

  test("a Vec<u8> and floats do not use that buffer up", async () => {
    const weigh = stubOf("weigh", p.tuple(p.bytes(), p.seq(p.f64())), p.u32());
    expect(await weigh(new Uint8Array(100_000), new Array(1000).fill(0.5))).toBe(101_000);
  });
});

test("the crate's client, which sends no content type, gets the same answers from our server as from its own", async () => {
  const project = createProject({
    "main.ts": `
      import { context } from "pu-239/server";
      import { server, type f32, type i32, type u8, type u16, type u32, type u64 } from "pu-239";

      type Item = { name: string; cents: u32; note: string | null };
      type Payment = { tag: 2; value: u16 } | { tag: 0; value: null } | { tag: 1; value: string };

      export const version = server(async () => context().headers.get("content-type") ?? "shop 1", { id: ${ids.version}n });
      export const add = server(async (a: u64, b: i32): Promise<f32> => Number(a) + b, { id: ${ids.add}n });
      export const discount = server(async (item: Item, percent?: u8): Promise<Item | null> =>
        percent! > 100 ? null : { ...item, cents: (item.cents * (100 - (percent ?? 10))) / 100 }, { id: ${ids.discount}n });
      export const refund = server(async (payment: Payment): Promise<Payment> => {
        if (payment.tag === 0) return { tag: 2, value: 0 };
        return payment.tag === 1 ? { tag: 0, value: null } : { tag: 1, value: "card-" + payment.value };
      }, { id: ${ids.refund}n });
      export const join = server(async (parts: string[]) => parts.join(""), { id: ${ids.join}n });
      export const weigh = server(async (bytes: Uint8Array, floats: number[]): Promise<u32> =>
        bytes.length + floats.length, { id: ${ids.weigh}n });
    `,
  });
  expect(await project.cli("build", "main.ts")).toMatchObject({ code: 0 });
  const servers = [await project.serve(), await start(program("shop-server"), [], RUST)];
  const [ours, theirs] = await Promise.all(
    servers.map(async ({ url }) => (await mustRun(program("shop-client"), [`${url}/api`], RUST)).stdout),
  );
  expect(ours).toBe(theirs);
  expect(ours.split("\n")).toEqual([
    'version: "shop 1"',
    "add: -1.0",
    'discount: Some(Item { cents: 360, name: "thé", note: None })',
    'discount: Some(Item { cents: 300, name: "thé", note: Some("green") })',
    "discount: None",
    'refund: Voucher("card-4242")',
    "refund: Cash",
    "refund: Card { last_digits: 0 }",
    'join: "ab"',
    "weigh: 4",
    "",
  ]);
});

test("the programs pass Clippy", async () => {
  await expect(cargo(".", "clippy", "--locked", ...PACKAGES, "--", "--deny", "warnings")).resolves.toBe("");
});
