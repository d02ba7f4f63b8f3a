import { beforeAll } from "vitest";
import { buildApp, serveApi, TRANSPORTS } from "./app.ts";
import { contract, type Target } from "./contract.ts";

let target: Target;

beforeAll(async () => {
  const app = await buildApp();
  target = { app, url: await serveApi(app.api) };
});

for (const name of [...TRANSPORTS, "function"] as const) contract(name, () => target);
