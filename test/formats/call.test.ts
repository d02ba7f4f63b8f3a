import { createNodeHandler } from "pu-239/node";
import { beforeAll, describe, expect, test } from "vitest";
import { command } from "../support/command.ts";
import { buildBoth } from "../support/compile.ts";
import { createProject, type Project } from "../support/project.ts";
import { APP, listen } from "./app.ts";

let project: Project;
const urls = { JSON: "", postcard: "", odd: "" };

beforeAll(async () => {
  const built = await buildBoth(APP, { plugin: { types: "src/types.ts" } });
  project = built.project;
  urls.JSON = await listen(createNodeHandler(built.api, { json: true }));
  urls.postcard = await listen(createNodeHandler(built.api));
  urls.odd = await listen(({ url }, response) => {
    if (url!.endsWith("=page")) response.writeHead(200, { "content-type": "text/html" }).end("<p>");
    if (url!.endsWith("=broken")) response.writeHead(200, { "content-type": "application/json" }).end("{");
    if (url!.endsWith("=moved")) response.writeHead(302, { location: "/login" }).end();
  });
});

const failed = (code: number, text: string) => ({ code, stdout: "", stderr: expect.stringContaining(text) });

// Where the server takes no JSON, the command finds the build's manifest.
describe.concurrent.each(["JSON", "postcard"])("in %s", (format) => {
  const call = (...args: string[]) => command(project, "call", ...args, "--url", urls[format]);

  test("the result is printed as JSON, with no control character", async () => {
    const value = { big: "5", at: "2026-01-05T09:30:00.000Z", price: "1.50", note: "\u001B[2J\u009B" };
    const { code, stdout, stderr } = await call("echo", JSON.stringify(value));
    expect([code, JSON.parse(stdout), stderr]).toEqual([0, value, ""]);
    expect(stdout).not.toMatch(/(?!\n)\p{Cc}/u);
  });

  test("headers are sent", async () => {
    const headers = ["--header", "X-Team: a: b", "--header", "Content-Type: text/plain"];
    expect((await call("header", '"x-team"', ...headers)).stdout).toBe('"a: b"\n');
  });

  test("an error goes to standard error with its code and data", async () => {
    const finished = await call("refuse");
    expect(finished).toEqual(failed(1, "conflict: Taken"));
    expect(finished.stderr).toContain('"n": "5"');
  });

  test("an argument that does not fit is named, and is not changed on the way", async () => {
    expect(await call("echo", '{"counts":{"a":1e999}}')).toEqual(failed(1, "too large"));
  });
});

test.concurrent("the endpoint's path is added to a bare origin", async () => {
  const url = await listen((request, response) =>
    response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(request.url)),
  );
  expect((await project.cli("call", "f", "-1", "--url", new URL(url).origin)).stdout).toBe('"/api?fn=f"\n');
});

test.concurrent("away from the build, a server without JSON needs --manifest", async () => {
  const call = (...more: string[]) =>
    command(createProject({}), "call", "offers", '["1"]', "--url", urls.postcard, ...more);
  expect(await call()).toEqual(failed(1, "--manifest"));
  const { stdout } = await call("--manifest", project.path("dist/server/manifest.json"));
  expect(JSON.parse(stdout)).toEqual({ values: ["1"], own: [false] });
});

test.concurrent.each([
  ["page", "Is that the endpoint?"],
  ["broken", "Is that the endpoint?"],
  ["moved", 'redirects to "/login"'],
])("another server's answer (%s) is explained", async (name, text) => {
  expect(await command(project, "call", name, "--url", urls.odd)).toEqual(failed(1, text));
});

test.concurrent("a server that never answers is a timeout", async () => {
  expect(await project.cli("call", "silent", "--url", urls.odd, "--timeout", "1")).toEqual(
    failed(1, "timeout: silent"),
  );
});

test.concurrent.each([
  [["greet", "Ann"], `as in '"Ann"'`],
  [["greet", "1,2"], "argument 1 is not JSON"],
  [["greet", "--header", "no colon"], '"Name: value"'],
])("%j is a usage error", async (args, text) => {
  expect(await command(project, "call", ...args, "--url", urls.JSON)).toEqual(failed(2, text));
});

test.concurrent("--url must be given", async () => {
  expect(await command(project, "call", "greet")).toEqual(failed(2, "--url must be given"));
});
