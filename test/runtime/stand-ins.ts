/** Hosts with no socket, which hand the handler stand-ins for Node's request and response. Each gives a `fetch`. */
import express from "express";
import { createNodeHandler } from "pu-239/node";
import type { Api } from "pu-239/server";
import serverless from "serverless-http";
import { fastifyApp } from "./frameworks.ts";

async function partsOf(url: string, init: RequestInit) {
  const request = new Request(url, init);
  const { host, pathname, search } = new URL(url);
  const body = Buffer.from(await request.arrayBuffer());
  return {
    method: request.method,
    pathname,
    search,
    headers: { host, ...Object.fromEntries(request.headers) },
    body,
  };
}

function responseOf(status: number, headers: object, body: Buffer): Response {
  const pairs = Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value]),
  );
  return new Response(body.length > 0 ? new Uint8Array(body) : null, { status, headers: pairs as any });
}

/** Calls a Lambda function with the event of a function URL, or of API Gateway's HTTP API. */
function lambda(app) {
  const handler = serverless(app, { binary: ["application/x-postcard", "application/x-pu239-frames"] });
  return async (url: string, init: RequestInit) => {
    const { method, pathname, search, headers, body } = await partsOf(url, init);
    const event = {
      version: "2.0",
      rawPath: pathname,
      rawQueryString: search.slice(1),
      headers,
      requestContext: { http: { method, sourceIp: "127.0.0.1" } },
      body: body.toString("base64"),
      isBase64Encoded: true,
    };
    const result: any = await handler(event, {});
    const content = Buffer.from(result.body, result.isBase64Encoded ? "base64" : "utf8");
    return responseOf(result.statusCode, { ...result.headers, "set-cookie": result.cookies }, content);
  };
}

export const STAND_INS = {
  async "Fastify's inject"(api: Api) {
    const app = await fastifyApp(createNodeHandler(api));
    return async (url: string, init: RequestInit) => {
      const { method, pathname, search, headers, body } = await partsOf(url, init);
      const answer = await app.inject({ method: method as "POST", url: pathname + search, headers, body });
      return responseOf(answer.statusCode, answer.headers, answer.rawPayload);
    };
  },

  // With no header of Express's own, the stand-in sees none that is given only to `writeHead`.
  "Express under serverless-http": async (api: Api) =>
    lambda(express().disable("x-powered-by").all("/api", createNodeHandler(api))),

  "the handler alone under serverless-http": async (api: Api) => lambda(createNodeHandler(api)),

  // Given the app itself, serverless-http turns every response into text.
  "Fastify under serverless-http": async (api: Api) =>
    lambda((await fastifyApp(createNodeHandler(api))).server),
};
