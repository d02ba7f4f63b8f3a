/** What server code sees: hooks, middleware, cookies, direct calls and the test client. */
import { RpcError } from "pu-239";
import { createNodeHandler } from "pu-239/node";
import { context, createHandler, validate, withContext, type CallEvent } from "pu-239/server";
import { createTestClient } from "pu-239/testing";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import type { Built } from "../support/compile.ts";
import { buildApp, collect, eventually, failureOf, newKey, serveApi, TRANSPORTS, visit } from "./app.ts";

let app: Built;
/** Functions as server code holds them. */
let direct: any;

beforeAll(async () => {
  app = await buildApp();
  await app.client.shareServerHalves();
  direct = (globalThis as any).serverHalves;
});

function silenceLog() {
  const log = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  return log;
}

describe("hooks", () => {
  test.each(TRANSPORTS)("onCall hears once of each call over %s", async (name) => {
    const events: CallEvent[] = [];
    visit(name, await serveApi(app.api, { onCall: (event) => events.push(event) }));
    await app.client.add(1, 200);
    await failureOf(app.client.crash());
    await collect(app.client.count(5));
    await app.client.upload("", new File(["12345"], ""));
    for await (const _ of app.client.paced(newKey())) break;
    await eventually(() => events).toMatchObject([
      {
        name: "add",
        outcome: "ok",
        requestBytes: 5,
        responseBytes: 2,
        result: 201,
        context: { args: [1, 200] },
      },
      { name: "crash", outcome: "internal", error: { message: "SECRET password" } },
      { name: "count", outcome: "ok", responseBytes: 5 },
      { name: "upload", outcome: "ok", requestBytes: 6 + 5 },
      { name: "paced", outcome: "cancelled" },
    ]);
    expect(events.map(({ durationMs }) => durationMs > 0)).toEqual(Array(5).fill(true));
  });

  test("onError hears only of unexpected errors, with the caller's reference", async () => {
    const onError = vi.fn();
    const { call } = createTestClient(app.api, { onError, exposeErrors: false });
    await failureOf(call("refuse")("conflict"));
    const { data } = await failureOf(call("crash")());
    expect(onError.mock.calls).toMatchObject([
      [{ message: "SECRET password" }, { name: "crash", reference: data.reference }],
    ]);
  });

  test("without onError, the error is logged with its reference", async () => {
    const log = silenceLog();
    const { data } = await failureOf(
      createTestClient([direct.crash], { exposeErrors: false }).call("crash")(),
    );
    expect(log.mock.calls[0]).toEqual(expect.arrayContaining([data.reference, new Error("SECRET password")]));
  });

  test("a hook that fails is logged, and changes no outcome", async () => {
    const log = silenceLog();
    const onError = () => {
      throw new Error("hook");
    };
    const { call } = createTestClient(app.api, { onCall: () => Promise.reject(new Error("hook")), onError });
    expect([await call("add")(1, 2), (await failureOf(call("crash")())).message]).toEqual([
      3,
      "SECRET password",
    ]);
    await eventually(() => log).toHaveBeenCalledTimes(3);
  });
});

describe("options", () => {
  test.each([
    [{ origin: [] }, 'no option "origin"'],
    [{ origins: ["*"] }, "no path or wildcard"],
    [{ origins: ["https://a.example/"] }, "no path or wildcard"],
    [{ maxBodyBytes: "1mb" }, "a whole number"],
    [{ use: [undefined] }, "a middleware function"],
    [{ use: undefined }, "an import cycle"],
    [(_, next) => next(), "{ use: … }"],
    [[() => {}], "a plain object"],
    [Promise.resolve({}), "are a promise"],
    [null, "a plain object"],
  ])("%j is refused", (options: any, message) => {
    expect(() => createHandler(app.api, options)).toThrow(message);
  });

  test("anything but an api is refused", () => {
    expect(() => createNodeHandler({ default: app.api } as any)).toThrow("expected an api");
  });
});

describe("middleware", () => {
  const through = (use, name = "add") => createTestClient(app.api, { use }).call(name);

  test("a host's middleware comes after the config's, and can replace a result", async () => {
    expect(await through((call) => call.values.trail.length)(5, 5)).toBe(1);
  });

  test("it can wrap a stream", async () => {
    const doubled = async function* (_, next) {
      for await (const item of await next()) yield item * 2;
    };
    expect(await collect(through(doubled, "count")(3) as any)).toEqual([0, 2, 4]);
  });

  test("forgetting next(), or calling it twice, is an error", async () => {
    expect((await failureOf(through(() => {}, "nothing")())).message).toContain("neither called next()");
    expect((await failureOf(through((_, next) => (next(), next()))(1, 2))).message).toContain("next() twice");
  });

  test("a failure that it has not yet waited for is not an unhandled rejection", async () => {
    const pause = () => new Promise((resolve) => setTimeout(resolve));
    const late = async (_, next) => {
      await pause();
      next();
      await pause();
    };
    expect((await failureOf(through(late, "refuse")("conflict"))).code).toBe("conflict");
  });
});

describe("cookies", () => {
  function set(headers: Record<string, string>, ...cookie: [string, string, any?]) {
    const responseHeaders = new Headers();
    withContext({ headers, responseHeaders }, () => context().cookies.set(...cookie));
    return responseHeaders.get("set-cookie");
  }

  test("they are HttpOnly and Lax by default, Secure over https, and their values stay text", () => {
    expect(set({}, "a", "1; Domain=x\r\n")).toBe("a=1%3B%20Domain%3Dx%0D%0A; Path=/; HttpOnly; SameSite=Lax");
    for (const line of [
      set({ origin: "https://a.example" }, "a", ""),
      set({ "x-forwarded-proto": "https" }, "a", ""),
      set({}, "__Host-a", ""),
    ])
      expect(line).toContain("; Secure");
    expect(
      set({}, "a", "1", {
        maxAge: 5,
        expires: new Date(0),
        domain: "a.example",
        path: "/x",
        httpOnly: false,
        sameSite: "none",
      }),
    ).toBe(
      "a=1; Max-Age=5; Expires=Thu, 01 Jan 1970 00:00:00 GMT; Domain=a.example; Path=/x; Secure; SameSite=None",
    );
  });

  test.each([
    ["a b", {}, "name"],
    ["a", { path: "/; Secure" }, "path"],
    ["a", { domain: "a\n" }, "domain"],
    ["a", { maxAge: 1.5 }, "maxAge"],
    ["a", { sameSite: "Lax; x" }, "sameSite"],
  ])("%j with %j is refused", (name, options, what) => {
    expect(() => set({}, name, "", options)).toThrow(`is not a valid ${what}`);
  });

  test("other programs' cookies can be read", () => {
    const { cookies } = withContext({ headers: { cookie: "bare; ab=1;a=x=y; b=100%; a=2" } }, context);
    expect(["a", "b", "bare", "toString"].map((name) => cookies.get(name))).toEqual([
      "x=y",
      "100%",
      undefined,
      undefined,
    ]);
  });
});

describe("validate", () => {
  test("it takes an asynchronous schema", async () => {
    const schema = z.string().refine(async (name) => name !== "taken", "Taken");
    expect(await validate(schema, "free")).toBe("free");
    await expect(validate(schema, "taken")).rejects.toEqual(
      new RpcError("invalid_argument", "Taken", { issues: [{ message: "Taken", path: [] }] }),
    );
  });

  test("it reports at most 100 issues", async () => {
    const { data } = await failureOf((async () => validate(z.array(z.string()), Array(500).fill(0)))());
    expect(data.issues).toHaveLength(100);
  });
});

describe("direct calls", () => {
  test("context() outside a call says so", () => {
    expect(context).toThrow("outside a server function");
  });

  test("the function's own middleware runs, and the handler's does not", async () => {
    expect((await failureOf(direct.guarded())).code).toBe("forbidden");
    expect(await direct.guarded.with({ headers: { "x-tag": "admin" } })()).toBe("guarded ran");
    expect(await direct.who(0)).not.toHaveProperty("trail");
  });

  test("withContext gives each render its own request, across await", async () => {
    const render = (tag: string, waitMs: number) =>
      withContext(
        { headers: { "x-tag": tag }, values: { user: tag } },
        async () => (await direct.who(waitMs), direct.who(0)),
      );
    expect(await Promise.all([render("a", 10), render("b", 0)])).toMatchObject([
      { tag: "a", user: "a" },
      { tag: "b", user: "b" },
    ]);
  });

  test("a second with() adds to the headers of the first", async () => {
    const admin = direct.guarded.with({ headers: { "X-Tag": "admin" } });
    expect(await admin.with({ headers: [["x-other", "1"]] }).with({ timeoutMs: 60_000 })()).toBe(
      "guarded ran",
    );
    expect((await failureOf(admin.with({ headers: { "x-tag": "guest" } })())).code).toBe("forbidden");
  });

  test("errors are not masked, and signals and streams work", async () => {
    await expect(direct.crash()).rejects.toThrow("SECRET password");
    const [left, timedOut] = [newKey(), newKey()];
    for await (const item of direct.paced(left)) if (item === "paced 1") break;
    expect((await failureOf(collect(direct.paced.with({ timeoutMs: 5 })(timedOut)))).code).toBe("timeout");
    const seen = createTestClient(app.api).call("seen");
    expect(await seen(left)).toEqual(["finally paced, aborted false"]);
    await eventually(() => seen(timedOut)).toEqual(["finally paced, aborted true"]);
  });
});

describe("pu-239/testing", () => {
  test("calls go through the codec, with the given headers and values", async () => {
    const { call } = createTestClient(app.api, { headers: { "x-tag": "tester" }, values: { host: "test" } });
    expect(await call(direct.who)(0)).toMatchObject({ tag: "tester", host: "test", trail: ["handler"] });
    expect((await failureOf(call("add")(1.5, 1))).code).toBe("invalid_argument");
    expect((await failureOf(call("crash")())).data.stack).toContain("SECRET password");
    expect(() => call("missing")).toThrow("missing");
  });

  test("it keeps cookies as a browser would", async () => {
    const client = createTestClient(app.api);
    await client.call("signIn")("zoë");
    expect([await client.call("members")(), [...client.cookies]]).toEqual(["zoë", [["user", "zoë"]]]);
    await client.call("signOut")();
    expect(client.responseHeaders.get("set-cookie")).toContain("Max-Age=0");
    expect((await failureOf(client.call("members")())).code).toBe("unauthenticated");
  });

  test("streams, uploads and cached functions work", async () => {
    const client = createTestClient(app.api);
    expect(await collect(client.call("count")(3) as any)).toEqual([0, 1, 2]);
    expect(await client.call("upload")("", new File(["ab"], "a"))).toMatchObject({ bytes: 2 });
    expect([await client.call("lookUp")("abc"), client.responseHeaders.has("etag")]).toEqual([3, true]);
  });
});
