// With the real SDK. test/full/tracing.test.ts adds the HTTP instrumentation, in a built app's own process.
import { EventEmitter, once } from "node:events";
import { inspect } from "node:util";
import { metrics, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { RpcError } from "pu-239";
import { tracing } from "pu-239/otel";
import { createHandler, withContext } from "pu-239/server";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { WebSocket } from "ws";
import { contentsOf } from "../../dist/server/core/api.js";
import { define } from "../../dist/server/core/define.js";
import { responseStatus, translateRedirectsWith } from "../../dist/server/core/host-redirects.js";
import { serveApi, TRANSPORTS, visit } from "../runtime/app.ts";
import { buildBoth } from "../support/compile.ts";
import { createProject } from "../support/project.ts";

const APP = {
  "src/main.ts": `
    import { trace } from "@opentelemetry/api";
    import { redirect, RpcError, server, type u8 } from "pu-239";
    import { tracing } from "pu-239/otel";
    import { context } from "pu-239/server";

    async function query(name: string) {
      await new Promise((resolve) => setImmediate(resolve));
      trace.getTracer("db").startSpan(name).end();
    }
    export const echo = server(async (text: string) => (await query("select " + text.length), text));
    export const crash = server(async (text: string) => { throw new Error("no row for " + text); });
    export const refuse = server(async (text: string) => { throw new RpcError("not_found", text, { text }); });
    export const leave = server(async (text: string) => { throw redirect("/" + text); });
    export const lie = server(async (text: string): Promise<u8> => text as never);
    export const rows = server(async function* (end: "end" | "crash" | "wait") {
      try {
        for (const n of [1, 2]) yield (await query("row " + n), n);
        if (end === "crash") throw new Error("SECRET");
        const { signal } = context();
        if (end === "wait" && !signal.aborted) await new Promise((resolve) => signal.addEventListener("abort", resolve));
      } finally {
        await query("close");
      }
    });
    export const paged = server(async (): Promise<{ data: number[] }> => Object.assign({ data: [1] }, { async *[Symbol.asyncIterator]() {} }));
    export const inner = server(async (fails: boolean) => {
      if (fails) throw new Error("SECRET");
    }, { use: tracing() });
    export const innerRows = server(async function* () { yield await query("row"); }, { use: tracing() });
    export const outer = server(async () => {
      await inner(true).catch(() => {});
      for await (const _ of innerRows());
    });`,
};

const exporter = new InMemorySpanExporter();
const ends = new EventEmitter();
const signal = Object.assign(new SimpleSpanProcessor(new InMemorySpanExporter()), {
  onEnd: () => ends.emit("end"),
});
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter), signal] }).register();

/** The first `count` spans of this test, in the order in which they ended. */
async function spans(count: number) {
  while (exporter.getFinishedSpans().length < count) await once(ends, "end");
  return exporter.getFinishedSpans();
}
const recorded = (list: any[]) =>
  inspect(
    list.map((span) => [span.name, span.attributes, span.status, span.events]),
    { depth: 9 },
  );
const idOf = (span: any) => span.spanContext().spanId;
const parentOf = (span: any) => span.parentSpanContext?.spanId;

const [TRACE, CALLER] = ["ab".repeat(16), "cd".repeat(8)];
const traceparent = `00-${TRACE}-${CALLER}-01`;
let client: any;
let api: any;
let url: string;
const references: string[] = [];

const post = (name: string, body: unknown, headers = {}) =>
  new Request(`${url}/fn/${name}`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(body),
  });

beforeAll(async () => {
  ({ client, api } = await buildBoth(createProject(APP, ["@opentelemetry/api"])));
  url = await serveApi(api, {
    use: tracing(),
    json: true,
    exposeErrors: true,
    onError: (_, { reference }) => references.push(reference),
  });
});
beforeEach(() => exporter.reset());

describe.each(TRANSPORTS)("over %s", (transport) => {
  beforeEach(() => void visit(transport, url));

  test("each call has a span of its own, which is the parent of the body's", async () => {
    await Promise.all([client.echo("SECRET"), client.echo("SECRET!")]);
    const all = await spans(4);
    const calls = all.filter(({ name }) => name === "echo");
    const queries = all.filter(({ name }) => name.startsWith("select"));
    expect(calls.map((call) => queries.filter((query) => parentOf(query) === idOf(call)).length)).toEqual([
      1, 1,
    ]);
    expect(calls.map((span) => [span.kind, span.status.code, parentOf(span)])).toEqual(
      calls.map(() => [SpanKind.SERVER, SpanStatusCode.UNSET, undefined]),
    );
    expect(calls[0].attributes).toEqual({
      "rpc.system.name": "pu-239",
      "rpc.method": "echo",
      "rpc.status_code": "ok",
      "code.function.name": "src/main.ts:echo",
    });
  });

  test.each([
    ["crash", "internal"],
    ["lie", "internal"],
    ["refuse", "not_found"],
    ["leave", "redirect"],
  ])("%s ends as %s, and its text is not recorded", async (name, code) => {
    await expect(client[name]("SECRET")).rejects.toMatchObject({ code });
    const [span] = await spans(1);
    const isError = code === "internal";
    expect(span.status).toEqual({ code: isError ? SpanStatusCode.ERROR : SpanStatusCode.UNSET });
    expect(
      ["rpc.status_code", "error.type", "pu239.error.reference"].map((key) => span.attributes[key]),
    ).toEqual(isError ? [code, code, references.at(-1)] : [code, undefined, undefined]);
    expect(recorded([span])).not.toContain("SECRET");
  });

  test.each([
    ["end", "ok"],
    ["crash", "internal"],
    ["wait", "cancelled"],
  ])("a stream's span lasts until its %s", async (end, code) => {
    const read = async () => {
      for await (const n of client.rows(end)) if (n === 2 && end === "wait") break;
    };
    await (end === "crash" ? expect(read()).rejects.toMatchObject({ code }) : read());
    const all = await spans(4);
    expect(all.map(({ name }) => name)).toEqual(["row 1", "row 2", "close", "rows"]);
    expect(all.slice(0, 3).map(parentOf)).toEqual(Array(3).fill(idOf(all[3])));
    expect(all[3].attributes["rpc.status_code"]).toBe(code);
  });

  test("a caller's traceparent is continued", async () => {
    visit(transport, url, {
      headers: { traceparent },
      WebSocket: class extends WebSocket {
        constructor(target: string) {
          super(target, { headers: { traceparent } });
        }
      },
    });
    await client.inner(false);
    const all = await spans(1);
    expect(all.map((span) => [span.spanContext().traceId, parentOf(span)])).toEqual([[TRACE, CALLER]]);
  });
});

test("an active span is the parent, unless the caller's trace is another", async () => {
  const handler = createHandler(api, { use: tracing(), json: true });
  const outer = await trace.getTracer("host").startActiveSpan("request", async (span) => {
    const sameTrace = `00-${span.spanContext().traceId}-${CALLER}-01`;
    for (const headers of [{}, { traceparent: sameTrace }, { traceparent: "nonsense" }, { traceparent }])
      await handler(post("inner", { fails: false }, headers));
    return idOf(span);
  });
  expect((await spans(4)).map(parentOf)).toEqual([outer, outer, outer, CALLER]);
});

test("a call that is refused before the middleware has a span too", async () => {
  const stranger = () => Promise.reject(new RpcError("unauthenticated", "Sign in"));
  await fetch(post("echo", { text: ["SECRET"] }, { traceparent }));
  await fetch(post("SECRET", {}));
  await createHandler(api, { use: [stranger, tracing()], json: true })(post("echo", { text: "" }));
  const all = await spans(3);
  expect(
    all.map(({ name, attributes }) => [name, attributes["rpc.method"], attributes["rpc.status_code"]]),
  ).toEqual([
    ["echo", "echo", "invalid_argument"],
    ["pu-239", "_OTHER", "unknown_function"],
    ["echo", "echo", "unauthenticated"],
  ]);
  expect(parentOf(all[0])).toBe(CALLER);
  expect(recorded(all)).not.toContain("SECRET");
});

test("in a function's own options, it also traces direct calls", async () => {
  await fetch(post("outer", {}));
  const all = await spans(4);
  expect(all.map((span) => [span.name, span.attributes["rpc.status_code"], parentOf(span)])).toEqual([
    ["inner", "internal", idOf(all[3])],
    ["row", undefined, idOf(all[2])],
    ["innerRows", "ok", idOf(all[3])],
    ["outer", "ok", undefined],
  ]);
});

test("a plain result that can also be iterated, as an SDK's page can, is left as it is", async () => {
  expect(await (await fetch(post("paged", {}))).json()).toEqual({ data: [1] });
});

describe("a call that a page makes as it renders", () => {
  const direct = (body: () => unknown) =>
    define(
      contentsOf(api).endpoints.find(({ name }) => name === "inner")!,
      () => [body, { use: tracing() }],
    )();

  test("does not read the page's headers, which in Next.js would end its prerendering", async () => {
    const headers = {
      [Symbol.iterator]() {
        throw new Error("the headers were read");
      },
    } as never;
    expect(await withContext({ headers }, () => direct(() => "static"))).toBe("static");
    expect((await spans(1))[0].attributes["rpc.status_code"]).toBe("ok");
  });

  test.each([
    [303, "redirect"],
    [404, "not_found"],
    [403, "forbidden"],
    [410, "invalid_argument"],
    [499, "cancelled"],
    [503, "internal"],
  ])("and that throws the framework's own %d ends as %s", async (status, code) => {
    translateRedirectsWith({
      redirectPage: () => new Promise(() => {}),
      locationOf: () => undefined,
      statusOf: responseStatus,
    });
    const thrown = new Response(null, { status });
    await expect(direct(() => Promise.reject(thrown))).rejects.toBe(thrown);
    expect((await spans(1))[0].attributes["rpc.status_code"]).toBe(code);
  });
});

test("durations are recorded, though the SDK's metrics start after the first calls", async () => {
  await fetch(post("inner", { fails: false }));
  const reader = new (class extends MetricReader {
    protected async onForceFlush() {}
    protected async onShutdown() {}
  })();
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  for (const fails of [false, false, true]) await fetch(post("inner", { fails }));
  const [metric] = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
  const call = { "rpc.system.name": "pu-239", "rpc.method": "inner" };
  expect(metric.descriptor).toMatchObject({ name: "rpc.server.call.duration", unit: "s" });
  expect(
    metric.dataPoints.map(({ attributes, value }: any) => [
      attributes,
      value.count,
      value.buckets.boundaries[0],
    ]),
  ).toEqual([
    [{ ...call, "rpc.status_code": "ok" }, 2, 0.005],
    [{ ...call, "rpc.status_code": "internal", "error.type": "internal" }, 1, 0.005],
  ]);
});
