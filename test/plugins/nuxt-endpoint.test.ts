import { expect, test } from "vitest";
import { mountEndpoint } from "../../src/frameworks/nuxt/endpoint.ts";

const OWN_ROUTE = { route: "/api/", handler: "/shop/server/api/index.ts" };

/** Mounts twice, as two builds in dev do, and gives the routes that Nitro is left with. */
function routesAfter({ functions = 2, route = "/api", isStatic = false, scanned = [] as object[] }) {
  const nitro: any = { options: { static: isStatic, handlers: [] }, scannedHandlers: scanned };
  for (const length of [0, functions, functions])
    mountEndpoint(nitro, route, { root: "/shop" } as any, { endpoints: Array.from({ length }) } as any);
  return nitro.options.handlers.map((handler: any) => handler.route);
}

test("the endpoint is mounted once, and only where the browser has functions to call on this server", () => {
  expect(routesAfter({})).toEqual(["/api", "/api/fn/:name"]);
  expect(routesAfter({ scanned: [{ route: "/api/fn/:id", handler: "/shop/own.ts" }] })).toEqual(["/api"]);
  expect(routesAfter({ route: "/rpc", scanned: [OWN_ROUTE] })).toEqual(["/rpc", "/rpc/fn/:name"]);
  expect(routesAfter({ functions: 0, isStatic: true, scanned: [OWN_ROUTE] })).toEqual([]);
  expect(routesAfter({ route: "https://api.example/rpc", isStatic: true })).toEqual([]);
});

test("a route of the app's at that path, and a static site, fail the build and say what to change", () => {
  expect(() => routesAfter({ scanned: [OWN_ROUTE] })).toThrow(
    'the browser can call 2 server functions at /api, but server/api/index.ts serves that path. Set "endpoint"',
  );
  expect(() => routesAfter({ isStatic: true })).toThrow(
    "a static site has no server for /api. Use nuxt build",
  );
});
