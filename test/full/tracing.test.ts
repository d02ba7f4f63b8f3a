// A built app in its own process, beside OpenTelemetry's HTTP instrumentation, started as docs/tracing.md says.
import { join } from "node:path";
import { batch, configure, websocket } from "pu-239/client";
import { expect, test } from "vitest";
import { WebSocket } from "ws";
import { buildBoth } from "../support/compile.ts";
import { eventually } from "../support/dev.ts";
import { createProject, REPO, start } from "../support/project.ts";

const APP = {
  "pu-239.config.ts": 'export default { handler: "./src/handler.server.ts" };',
  "src/handler.server.ts": `
    import { tracing } from "pu-239/otel";
    export default { use: [tracing()] };`,
  "src/main.ts": `
    import { trace } from "@opentelemetry/api";
    import { server } from "pu-239";
    export const find = server(async () => trace.getTracer("db").startSpan("select").end());`,
  "telemetry.js": `
    import { createRequire } from "node:module";
    import { HttpInstrumentation } from "@opentelemetry/instrumentation-http";
    import { NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
    const exporter = {
      export(spans, done) {
        for (const span of spans)
          console.log("span", JSON.stringify({ name: span.name, ...span.spanContext(), parent: span.parentSpanContext?.spanId }));
        done({ code: 0 });
      },
    };
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
    new HttpInstrumentation();
    // The instrumentation patches the module when it is required.
    createRequire(import.meta.url)("node:http");`,
};

test("a built app's spans stand between the HTTP instrumentation's and the body's", async () => {
  const packages = ["api", "instrumentation-http", "sdk-trace-node"].map((name) => `@opentelemetry/${name}`);
  const project = createProject(APP).link(packages, join(REPO, "test/full/outside-tools"));
  const { client, clientText } = await buildBoth(project);
  // The app's one copy of the API package is what the server loads.
  expect(project.read("dist/server/api.js")).toContain('from "@opentelemetry/api"');
  expect(project.textUnder("dist/server") + clientText).not.toContain("opentelemetry.js.api");

  const args = ["--import", "./telemetry.js", "dist/server/serve.js"];
  const server = await start(process.execPath, args, project.root, { PORT: "0", HOST: "127.0.0.1" });
  const url = `${server.url}/api`;
  const spans = () => [...server.output().matchAll(/^span (.*)\n/gm)].map(([, json]) => JSON.parse(json));
  /** The names from each of the body's spans up to the root. */
  const chains = () =>
    spans()
      .filter(({ name }) => name === "select")
      .map(function chain(span): string {
        const parent = spans().find(({ spanId }) => spanId === span.parent);
        return `${span.name} < ${parent ? chain(parent) : span.parent}`;
      });

  const caller = "cd".repeat(8);
  configure({ transport: batch({ url, headers: { traceparent: `00-${"ab".repeat(16)}-${caller}-01` } }) });
  await Promise.all([client.find(), client.find()]);
  const overHttp = Array(2).fill(`select < find < POST < ${caller}`);
  await eventually(() => expect(chains()).toEqual(overHttp));
  expect(spans().filter(({ name }) => name === "POST")).toHaveLength(1);

  const transport = websocket({ url, WebSocket: WebSocket as never });
  configure({ transport });
  await client.find();
  transport.close();
  await eventually(() => expect(chains()).toEqual([...overHttp, "select < find < undefined"]));
});
