import { createHandler } from "pu-239/server";
import { beforeAll, describe, expect, test } from "vitest";
import { buildBoth } from "../support/compile.ts";
import { APP } from "./app.ts";

let api;

beforeAll(async () => ({ api } = await buildBoth(APP, { plugin: { types: "src/types.ts" } })));

async function post(name: string, body: string | Uint8Array, options = {}, headers = {}) {
  const response = await createHandler(api, { json: true, ...options })(
    new Request(`http://localhost/api?fn=${encodeURIComponent(name)}`, {
      method: "POST",
      headers: { "content-type": "application/json", ...headers },
      body: body as BodyInit,
    }),
  );
  expect(response.headers.get("content-type")).toBe("application/json");
  return { status: response.status, json: await response.json() };
}

const ok = (json: unknown) => ({ status: 200, json });
const failed = (status: number, code: string, text: string) => ({
  status,
  json: expect.objectContaining({ code, message: expect.stringContaining(text) }),
});
const invalid = (text: string) => failed(400, "invalid_argument", text);

test("it is off unless asked for, and the refusal says how to turn it on", async () => {
  expect(await post("greet", '["Ann"]', { json: undefined })).toEqual(invalid('"json: true"'));
});

describe("the name", () => {
  test.each([
    ["greet", '["Ann"]', "Hello, Ann"],
    ["src/main.ts:twin", "[]", "main"],
    ["other.ts:twin", "[]", "other"],
    ["cart.total", "[]", 5],
    ["total", "[]", 5],
  ])("%s selects its function", async (name, body, result) => {
    expect(await post(name, body)).toEqual(ok(result));
  });

  test("an ambiguous one gets the choices", async () => {
    const { status, json } = await post("twin", "[]");
    expect([status, json.data]).toEqual([400, { names: ["src/main.ts:twin", "src/other.ts:twin"] }]);
    expect(json.message).toContain("src/main.ts:twin, src/other.ts:twin");
  });

  test.each(["reet", "constructor", "a\nb"])("%j is unknown", async (name) => {
    expect(await post(name, "[]")).toEqual(failed(404, "unknown_function", JSON.stringify(name)));
  });

  test("it must be given, and be that of a plain call", async () => {
    expect(await post("", "[]")).toEqual(invalid("?fn=NAME"));
    expect(await post("count", "[1]")).toEqual(invalid("count is a stream"));
    expect(await post("save", "[]")).toEqual(invalid("save is an upload"));
  });
});

describe("the body", () => {
  const text = '["Zoë 🙂"]';
  const utf16 = Buffer.from(`\uFEFF${text}`, "utf16le");

  test.each([
    ["UTF-8 with a byte-order mark", Buffer.from(`\uFEFF${text}`)],
    ["UTF-16LE", utf16],
    ["UTF-16BE", Buffer.from(utf16).swap16()],
    ["Windows line ends", '[\r\n  "Zoë 🙂"\r\n]\r\n'],
  ])("%s is read", async (_, body) => {
    const headers = { "content-type": "Application/JSON; charset=utf-8" };
    expect(await post("greet", body, {}, headers)).toEqual(ok("Hello, Zoë 🙂"));
  });

  test("an empty one is no arguments", async () => {
    expect(await post("cart.total", "")).toEqual(ok(5));
  });

  test.each([
    [Buffer.from('["Zoë"]', "latin1"), "not valid UTF-8"],
    [Buffer.from('["Ann"]', "utf16le"), "UTF-16 needs a byte-order mark"],
    ["['Ann']", "not JSON"],
    ['{"name":"Ann"}', "expected an array, got Object"],
    ["[]", "at name expected string, got undefined"],
    ['["Ann", 1, 2]', "got 3"],
  ])("%s is refused", async (body, message) => {
    expect(await post("greet", body)).toEqual(invalid(message));
  });
});

describe("values", () => {
  test.each([
    [{ at: "2026-01-05T10:30+01:00" }, { at: "2026-01-05T09:30:00.000Z" }],
    [{ at: "2026-01-05T09:30:00.120000Z" }, { at: "2026-01-05T09:30:00.120Z" }],
    [{ at: "2026-01-05 04:00:00-0530" }, { at: "2026-01-05T09:30:00.000Z" }],
    [{ at: "2026-01-05t09:30:00z" }, { at: "2026-01-05T09:30:00.000Z" }],
    [{ big: 12 }, { big: "12" }],
    [{ bytes: "-_8" }, { bytes: "+/8=" }],
    [{ small: null }, {}],
    [{ note: null }, { note: null }],
    [{ note: "\ud800" }, { note: "\uFFFD" }],
    [{ either: "2026-01-05T09:30Z" }, { either: "2026-01-05T09:30Z" }],
    [{ shapes: [{ kind: "circle", radius: 1 }, { kind: "dot" }] }, undefined],
    [{ price: "1.50" }, undefined],
    [{ any: { a: [null, 1, "x"] } }, undefined],
    [JSON.parse('{ "counts": { "__proto__": 1 } }'), undefined],
  ])("%j is read", async (given, result) => {
    expect(await post("echo", JSON.stringify([given]))).toEqual(ok(result ?? given));
  });

  test.each([
    ['{"small":256}', "at value.small expected u8"],
    ['{"small":"1"}', "at value.small expected u8"],
    ['{"smal":1}', 'at value["smal"] expected only the properties of the type'],
    ['{"big":9007199254740993}', "at value.big expected an integer as a string"],
    ['{"big":"0x10"}', "at value.big expected an integer as a string"],
    ['{"big":"-1"}', "at value.big expected u64"],
    ['{"at":"2026-02-30T00:00Z"}', "at value.at expected a date such as"],
    ['{"at":"2026-01-05T25:00Z"}', "at value.at expected a date such as"],
    ['{"at":"2026-01-05T09:30:00"}', "at value.at expected a date such as"],
    ['{"at":1767605400}', "at value.at expected a date such as"],
    ['{"at":"2026-01-05T09:30:00.123456Z"}', "at value.at expected a date in whole milliseconds"],
    ['{"bytes":"*"}', "at value.bytes expected bytes as base64"],
    ['{"map":{"a":1}}', "at value.map expected an array"],
    ['{"map":[["a",1],["b"]]}', "at value.map[1] expected an array of 2 elements"],
    ['{"counts":{"a":1e999}}', 'at value.counts["a"] expected a number, got one that is too large'],
    [
      '{"shapes":[{"kind":"dot"},{"kind":"circle","radius":"1"}]}',
      "at value.shapes[1].radius expected number",
    ],
    ['{"shapes":[{"kind":"box"}]}', 'at value.shapes[0].kind expected "dot" | "circle"'],
    ['{"price":"free"}', 'at value.price expected price, but its conversion threw "not a price"'],
  ])("%s names the path", async (given, message) => {
    expect(await post("echo", `[${given}]`)).toEqual(invalid(message));
  });

  test("a refusal leaves later errors their stacks", async () => {
    await post("echo", '[{"small":256}]');
    expect(new Error("later").stack).toContain("json.test.ts");
  });

  test("an argument after a rest parameter cannot be left out", async () => {
    expect(await post("ends", "[1, true, false, 2]")).toEqual(ok([1, true, false, 2]));
    expect(await post("ends", "[1]")).toEqual(invalid("at least 2 elements"));
  });

  test("a result loses what its type does not name, and has no lone surrogate", async () => {
    expect(await post("account", "[]")).toEqual(ok({ name: "\uFFFD" }));
  });
});

describe("as in postcard", () => {
  test("middleware guards the call", async () => {
    expect(await post("guarded", "[]")).toEqual(failed(401, "unauthenticated", "Sign in"));
    expect(await post("guarded", "[]", {}, { authorization: "yes" })).toEqual(ok(null));
    expect(await post("greet", '["Ann"]', { use: () => "replaced" })).toEqual(ok("replaced"));
  });

  test("another site's page is refused", async () => {
    const reply = await post("greet", '["Ann"]', {}, { origin: "https://other.example" });
    expect(reply).toEqual(failed(403, "forbidden", "cross-site"));
  });

  test("the limits hold", async () => {
    const nested = (depth: number) => `[${"[".repeat(depth)}${"]".repeat(depth)}]`;
    expect(await post("greet", '["Annabel"]', { maxBodyBytes: 10 })).toEqual(
      failed(413, "too_large", "10 bytes"),
    );
    expect(await post("depth", nested(512))).toEqual(ok(512));
    expect(await post("depth", nested(513))).toEqual(invalid("maxDepth"));
    expect(await post("echo", `[{"any":${nested(100_000)}}]`)).toEqual(invalid("maxDepth"));
    expect(await post("units", "[[null,null]]", { maxEmptyElements: 2 })).toEqual(ok(2));
    expect(await post("units", "[[null,null,null]]", { maxEmptyElements: 2 })).toEqual(
      invalid("maxEmptyElements"),
    );
  });

  test("an error's data is spelled, and anything else that is thrown is masked", async () => {
    const data = { at: "1970-01-01T00:00:00.000Z", n: "5" };
    expect(await post("refuse", "[]")).toEqual({
      status: 409,
      json: { code: "conflict", message: "Taken", data },
    });
    const errors: Error[] = [];
    const reply = await post("lie", "[]", { onError: (error) => errors.push(error) });
    expect(reply).toEqual(failed(500, "internal", "reference"));
    expect(JSON.stringify(reply)).not.toContain("SECRET");
    expect(errors[0].message).toContain("cannot encode the result of lie");
  });

  test("onCall hears of each call once", async () => {
    const events: unknown[] = [];
    const onCall = ({ name, outcome, requestBytes }) => events.push([name, outcome, requestBytes]);
    await post("greet", '["Ann"]', { onCall });
    await post("greet", "[1]", { onCall });
    expect(events).toEqual([
      ["greet", "ok", 7],
      ["greet", "invalid_argument", 3],
    ]);
  });
});
