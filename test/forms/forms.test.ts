import { fieldErrors, RpcError } from "pu-239";
import { configure, http, readForm } from "pu-239/client";
import { formProps, submit } from "pu-239/form";
import { createHandler, type CallEvent, type HandlerOptions } from "pu-239/server";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { failureOf, serveApi } from "../runtime/app.ts";
import type { Built } from "../support/compile.ts";
import { buildFormsApp, formData, type Fields } from "./app.ts";

const SITE = "http://app.example";
const PARTNER = "https://partner.example";

let app: Built;
let events: CallEvent[];
let hosts: Record<"node" | "fetch", (path: string, init: RequestInit) => Promise<Response>>;

beforeAll(async () => {
  app = await buildFormsApp();
  const options: HandlerOptions = {
    origins: [PARTNER],
    maxDecodedBytes: 2 ** 20,
    onCall: (event) => events.push(event),
    onError() {},
  };
  const url = await serveApi(app.api, options);
  const handler = createHandler(app.api, options);
  hosts = {
    node: (path, init) => fetch(new URL(path, url), { ...init, redirect: "manual" }),
    fetch: (path, init) => handler(new Request(SITE + path, init)),
  };
  configure({ transport: http({ fetch: hosts.fetch }) });
});
beforeEach(() => void (events = []));

const actionOf = (name: string) => formProps(app.client[name]).action;
const given = () => events.at(-1)!.context.args[0];

const REQUIRED = "This is required.";
const has = (text: string) => expect.stringContaining(text);

/** The function, the fields, and what the function gets. */
const CONVERTED: [string, string, unknown][] = [
  [
    "text",
    "title=+Grüße+%26+%2B+😀&note=a%0D%0Ab&nick=x",
    { title: " Grüße & + 😀", note: "a\nb", nick: "x" },
  ],
  ["text", "title=&note=&nick=", { title: "", nick: null }],
  [
    "text",
    "title=&title=a&intent=save&x=3&y=4&$ACTION_ID_1=&$ACTION_1:0={}&_charset_=UTF-8",
    { title: "a", nick: null },
  ],
  [
    "numbers",
    "price=+-1.5e2+&count=255&big=-123456789012345678901&id=7&ratio=.1",
    { price: -150, count: 255, big: -123456789012345678901n, id: 7n, ratio: Math.fround(0.1) },
  ],
  ["numbers", "price=0&count=&big=", { price: 0 }],
  ["boxes", "", { on: false }],
  ["boxes", "on=on&maybe=false&terms=on", { on: true, maybe: false, terms: true }],
  ["boxes", "on=false&on=true&maybe=1&maybe=0", { on: true, maybe: true }],
  [
    "dates",
    "at=2026-01-31&until=2026-01-31T09:30",
    { at: new Date("2026-01-31T00:00Z"), until: new Date("2026-01-31T09:30Z") },
  ],
  ["dates", "at=2026-01-31T09:30:15.5%2B01:00&until=", { at: new Date("2026-01-31T08:30:15.500Z") }],
  [
    "choices",
    "color=green&stars=2&level=1&size=auto&code=007",
    { color: "green", stars: 2, level: 1, size: "auto", code: "007" },
  ],
  ["choices", "color=red&stars=&size=12", { color: "red", size: 12 }],
  [
    "others",
    "site=https://example.com/a&width=3px&initial=😀&price=1.50&raw=5",
    { site: new URL("https://example.com/a"), width: "3px", initial: "😀", price: { cents: 150 }, raw: "5" },
  ],
  ["others", "raw=a&raw=b", { raw: ["a", "b"] }],
  ["payment", "name=A&kind=bank&iban=DE1&number=42&cvc=oops", { name: "A", kind: "bank", iban: "DE1" }],
  ["gift", "message=unused", { gift: false }],
  ["gift", "gift=on&message=Hi", { gift: true, message: "Hi" }],
  ["lists", "", { tags: [] }],
  [
    "lists",
    "tags=a&tags=&tags=a&ids[]=1&ids[]=2&point=1&point=2",
    { tags: ["a", "a"], ids: new Set([1, 2]), point: [1, 2] },
  ],
  [
    "lists",
    "tags[99999999]=z&tags[10]=b&tags[9]=a&days[2]=on",
    { tags: ["a", "b", "z"], days: [false, false, true] },
  ],
  [
    "nested",
    "links[0].url=a&links.1.url=b&links[1][rank]=2&links[2].url=&address.city=&address.zip=",
    { links: [{ url: "a" }, { url: "b", rank: 2 }] },
  ],
  ["nested", "address[city]=Oslo&address.zip=150", { links: [], address: { city: "Oslo", zip: 150 } }],
  [
    "records",
    "counts[a.b]=1&counts.toString=2&counts.none=&__proto__.x=1&__proto__[y]=1",
    { counts: { "a.b": 1, toString: 2 } },
  ],
  [
    "grid",
    "seats[1].b=on&raw[4]=x&raw[5]=&marks=&marks=2",
    {
      seats: [
        { a: false, b: false },
        { a: false, b: true },
      ],
      raw: ["x"],
      marks: [null, 2],
    },
  ],
  ["nothing", "button=Sign+out", {}],
];

/** The function, the fields, and the message for each field that is refused. */
const REFUSED: [string, string, Record<string, unknown>][] = [
  [
    "text",
    "note=a&note=b&nick.first=x",
    {
      title: REQUIRED,
      note: "This takes one value, but 2 were sent.",
      "nick.first": "The form has no such field.",
    },
  ],
  [
    "numbers",
    "price=1,5&count=256&big=1.0&id=-1&ratio=1e99",
    {
      price: '"1,5" is not a number. Write it like 1234.5.',
      count: "Enter a number from 0 to 255.",
      big: has("not a whole number"),
      id: has("from 0 to 18446744073709551615"),
      ratio: has("too large"),
    },
  ],
  ["numbers", "price=", { price: REQUIRED }],
  ["numbers", "price=+", { price: has("not a number") }],
  ["numbers", "price=0x10", { price: has("not a number") }],
  ["numbers", "price=12345678901234567890", { price: has("too large") }],
  ["boxes", "on=perhaps", { on: has('neither "true" nor "false"') }],
  ["consent", "", { terms: "This must be ticked." }],
  ["dates", "at=2026-02-30&until=01/02/2026", { at: has("not a date"), until: has("not a date") }],
  [
    "choices",
    "color=blue&stars=4&size=big",
    { color: 'Choose one of "green", "red".', stars: has('"1", "2", "3"'), size: has("not a number") },
  ],
  [
    "others",
    "site=example.com&width=3&initial=ab&price=1",
    {
      site: has("whole address"),
      width: has("px"),
      initial: "Enter one character.",
      price: has("two decimals"),
    },
  ],
  ["payment", "kind=card&name=A&cvc=x", { number: REQUIRED, cvc: has("not a number") }],
  ["payment", "kind=cash", { kind: 'Choose one of "card", "bank".', name: REQUIRED }],
  [
    "lists",
    "tags=a&tags[0]=b&ids=1&ids=x&days[99999999]=on&point=1&point=2&point=3",
    { tags: has("needs a number"), ids: has("not a number"), days: has("99999999"), point: has("at most 2") },
  ],
  [
    "nested",
    "links[0].url=a&links[3].rank=x&links[3].ulr=b&address.city=Oslo",
    {
      "links[3].url": REQUIRED,
      "links[3].rank": has("not a number"),
      "links[3].ulr": has("no such field"),
      "address.zip": REQUIRED,
    },
  ],
  ["nested", "links[].url=a&address=Oslo", { links: has("needs a number"), address: has("has parts") }],
  [
    "records",
    "counts.__proto__.x=1&constructor.prototype.x=1",
    { "counts.__proto__": has("no such field"), "constructor.prototype": has("no such field") },
  ],
  ["files", "avatar=me.png", { avatar: has("multipart/form-data") }],
];

describe("one rule converts a urlencoded post, a multipart post and a call of submit", () => {
  const post = (name: string, body: BodyInit) => hosts.fetch(actionOf(name), { method: "POST", body });

  test.each(CONVERTED)("%s takes %j", async (name, fields, value) => {
    expect((await post(name, new URLSearchParams(fields))).status).toBe(303);
    expect((await post(name, formData(fields))).status).toBe(303);
    await submit(app.client[name], formData(fields));
    expect(events.map(({ context }) => context.args)).toEqual([[value], [value], [value]]);
    for (const { context } of events)
      expect(Object.keys(context.args[0]!).sort()).toEqual(Object.keys(value!).sort());
    expect(Object.keys(Object.prototype)).toEqual([]);
  });

  test.each(REFUSED)("%s refuses %j", async (name, fields, errors) => {
    expect((await post(name, new URLSearchParams(fields))).status).toBe(400);
    expect((await post(name, formData(fields))).status).toBe(400);
    const refusals = [
      ...events.map(({ error }) => error),
      await failureOf(submit(app.client[name], formData(fields))),
    ];
    expect(refusals.map((error) => fieldErrors(error))).toEqual([errors, errors, errors]);
    expect(Object.keys(Object.prototype)).toEqual([]);
  });

  test("files keep their names, types and bytes, and an empty file input is no file", async () => {
    const bytes = Uint8Array.of(0, 255, 13, 10, 45, 45, 13, 10, 13, 10);
    const none = new File([], "");
    const fields: Fields = [
      ["avatar", new File([bytes], 'a "b"; é\\.png', { type: "image/png" })],
      ["extra", none],
      ["photos", none],
      ["photos", new File([], "empty.txt", { type: "text/plain" })],
    ];
    await post("files", formData(fields));
    await submit(app.client.files, formData(fields));
    expect(events).toHaveLength(2);
    for (const { context } of events) {
      const { avatar, photos, ...rest } = context.args[0] as { avatar: File; photos: File[] };
      expect([avatar.name, avatar.type, new Uint8Array(await avatar.arrayBuffer())]).toEqual([
        'a "b"; é\\.png',
        "image/png",
        bytes,
      ]);
      expect([photos.map(({ name }) => name), rest]).toEqual([["empty.txt"], {}]);
    }
    expect(fieldErrors(await failureOf(submit(app.client.files, formData([["avatar", none]]))))).toEqual({
      avatar: REQUIRED,
    });
    const misplaced = await failureOf(submit(app.client.text, formData([["title", new File(["x"], "x")]])));
    expect(fieldErrors(misplaced)).toEqual({ title: "This field does not take a file." });
  });

  test("an answer holds at most 100 issues", async () => {
    const error = await failureOf(submit(app.client.lists, formData("ids=x&".repeat(500))));
    expect(error.data.issues).toHaveLength(100);
  });
});

describe("pu-239/form", () => {
  test("formProps has the configured endpoint, and is the same in the browser, on the server and after with", () => {
    const props = formProps(app.client.text);
    expect(props).toEqual({
      action: expect.stringMatching(/^\/rpc\?form=text&at=[\w-]{6}&fields=title\.note\.nick$/),
      method: "post",
      encType: "application/x-www-form-urlencoded",
    });
    expect(formProps(app.client.text.with({ timeoutMs: 5 }).with({}))).toEqual(props);
    expect(formProps(app.client.files).encType).toBe("multipart/form-data");
    expect(app.project.textUnder("dist/server")).toContain(JSON.stringify(props.action));
  });

  test("submit gives a procedure's result, and its schema's issues by field", async () => {
    const result = await submit(app.client.signUp, new URLSearchParams("name=+Ada+&age=36"));
    expect(result).toEqual({ name: "Ada", age: 36, links: [], by: "admin" });
    const error = await failureOf(submit(app.client.signUp, formData("name=A&age=3&links.0.url=x")));
    expect(fieldErrors(error)).toEqual({ name: "Too short", age: "Too young", "links[0].url": "Not a link" });
    await expect(
      submit(app.client.signUp.with({ headers: { "x-stranger": "1" } }), formData("name=Ada")),
    ).rejects.toEqual(expect.objectContaining({ code: "unauthenticated" }));
  });

  test("a schema can check a file", async () => {
    const send = (type: string) =>
      submit(app.client.upload, formData([["picture", new File(["x"], "a", { type })]]));
    expect(await send("image/png")).toBe("a");
    expect(fieldErrors(await failureOf(send("text/plain")))).toEqual({ picture: "Not a PNG" });
  });

  test("a function without the option, and fields that are no FormData, are refused by name", async () => {
    expect(() => formProps(app.client.plain)).toThrow("form: true");
    await expect(submit(app.client.plain, formData(""))).rejects.toThrow("form: true");
    expect(() => readForm(app.client.text, { title: "a" } as never)).toThrow("new FormData(form)");
    expect(() => readForm(app.client.text, formData(""))).toThrow(RpcError);
  });
});

describe.each(["node", "fetch"] as const)("a post to the %s host", (host) => {
  const send = (path: string, body: BodyInit, headers: HeadersInit = {}) =>
    hosts[host](path, { method: "POST", body, headers });
  const post = (name: string, fields: string, headers?: HeadersInit) =>
    send(actionOf(name), new URLSearchParams(fields), headers);
  const fromPage = { origin: SITE, "sec-fetch-site": "same-origin" };
  const outcome = async (response: Promise<Response>) => [
    (await response).status,
    await (await response).text(),
  ];

  test.each([
    [{ ...fromPage, referer: `${SITE}/notes/7?tab=a%20b` }, "/notes/7?tab=a%20b"],
    [{ ...fromPage, referer: `${SITE}//other.example/x` }, "/other.example/x"],
    [{ ...fromPage, referer: `${SITE}/\\other.example` }, "/other.example"],
    [{ ...fromPage, referer: "https://other.example/x" }, "/"],
    [{ referer: "https://other.example/x" }, "/"],
    [{ ...fromPage, referer: "not a URL" }, "/"],
    [fromPage, "/"],
    [{ origin: PARTNER, referer: `${PARTNER}/join` }, `${PARTNER}/join`],
    [{ origin: PARTNER, referer: "https://other.example/x" }, `${PARTNER}/`],
  ])("with %j goes back to %s", async (headers, location) => {
    const response = await post("text", "title=a", headers);
    expect([response.status, response.headers.get("location")]).toEqual([303, location]);
    expect(events).toMatchObject([{ name: "text", outcome: "ok", requestBytes: 7 }]);
  });

  test("goes to a redirect's target, with the cookies", async () => {
    const { status, headers } = await post("act", "does=sign-in&to=/home?é", {
      ...fromPage,
      referer: `${SITE}/in`,
    });
    expect([status, headers.get("location"), headers.getSetCookie()]).toEqual([
      303,
      "/home?%C3%A9",
      [has("session=abc")],
    ]);
  });

  test("that is refused gets a page which names every field, and in which the visitor's text is text", async () => {
    const response = await post(
      "nested",
      "links[0].url=a&links[0].rank=<script>alert(1)</script>&links[0].<img src%3Dx>=1",
    );
    const page = await response.text();
    expect([response.status, response.headers.get("content-type")]).toEqual([
      400,
      "text/html; charset=utf-8",
    ]);
    expect(response.headers.get("content-security-policy")).toContain("default-src 'none'");
    expect(page).toContain("<dt>links[0].rank</dt><dd>&#34;&#60;script&#62;alert(1)");
    expect(page).toContain("<dt>links[0].&#60;img src=x&#62;</dt>");
    expect(page).not.toMatch(/<(script|img)/);
    expect(await outcome(post("signUp", "name=A&age=20"))).toEqual([
      400,
      has("<dt>name</dt><dd>Too short</dd>"),
    ]);
  });

  test("passes the guards, and its other failures are pages with their own status", async () => {
    expect(await outcome(post("signUp", "name=Ada&age=20", { "x-stranger": "1" }))).toEqual([
      401,
      has("Sign in first"),
    ]);
    expect(await outcome(post("act", "does=refuse&to=<b>"))).toEqual([409, has("&#60;b&#62; is taken")]);
    const [status, page] = await outcome(post("act", "does=crash"));
    expect([status, page]).toEqual([500, has("Internal error (reference")]);
    expect(page).not.toContain("SECRET");
    expect(await outcome(hosts[host](actionOf("text"), {}))).toEqual([405, has("<h1>")]);
  });

  test.each<Record<string, string>>([
    { origin: "https://other.example" },
    { origin: "null" },
    { origin: "https://blog.app.example", "sec-fetch-site": "same-site" },
  ])("from %j is forbidden, and nothing runs", async (headers) => {
    const response = await post("act", "does=sign-in", headers);
    expect([response.status, await response.text(), response.headers.getSetCookie()]).toEqual([
      403,
      has("cross-site"),
      [],
    ]);
    expect(events).toMatchObject([{ name: undefined, outcome: "forbidden" }]);
  });

  test("may name its function by hand, but only one with the option", async () => {
    expect((await send("/rpc?form=text", new URLSearchParams("title=a"))).status).toBe(303);
    expect(await outcome(send("/rpc?form=plain", new URLSearchParams("title=a")))).toEqual([
      404,
      has("form: true"),
    ]);
  });

  test("is held to the body's limit and to the decoding budget", async () => {
    expect(await outcome(post("small", `tags=${"x".repeat(100)}`))).toEqual([413, has("maxBodyBytes")]);
    const files = formData(Array.from({ length: 100 }, () => ["photos", new File([], "a")]));
    const bodies = [
      new URLSearchParams("tags=a&".repeat(2000)),
      formData("a=&".repeat(600)),
      formData("a".repeat(5000)),
      files,
    ];
    for (const body of bodies)
      expect(await outcome(send(actionOf("lists"), body))).toEqual([413, has("maxDecodedBytes")]);
  });

  const MULTIPART = "multipart/form-data; boundary=b";
  test.each([
    ["text/plain", "title=a", "got &#34;text/plain"],
    ["application/x-www-form-urlencoded", "title=%E9", "not UTF-8"],
    ["application/x-www-form-urlencoded", "title=100%", "%25"],
    ["multipart/form-data", "", "no boundary"],
    [MULTIPART, '--b\r\nContent-Disposition: form-data; name="title"\r\n\r\ncut sho', "ends before"],
    [MULTIPART, "--b\r\nContent-Type: text/plain\r\n\r\na\r\n--b--", "no name"],
    [MULTIPART, `--b\r\nX: ${"x".repeat(9000)}\r\n\r\na\r\n--b--`, "headers of a part"],
  ])("of %s that cannot be read says why (%#)", async (type, body, reason) => {
    expect(await outcome(send(actionOf("text"), body, { "content-type": type }))).toEqual([400, has(reason)]);
  });

  test("may have a preamble, a quoted boundary and bare names, as other clients write them", async () => {
    const body =
      "ignored\r\n--a b\r\ncontent-type: text/plain\r\ncontent-disposition: form-data; name=title\r\n\r\nx\r\n--a b--\r\n";
    await send(actionOf("text"), body, {
      "content-type": 'Multipart/Form-Data; charset=utf-8; boundary="a b"',
    });
    expect(given()).toEqual({ title: "x", nick: null });
  });
});
