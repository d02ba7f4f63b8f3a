import { beforeAll, describe } from "vitest";
import { buildApp, TRANSPORTS } from "../runtime/app.ts";
import { contract, type Target } from "../runtime/contract.ts";
import { FRAMEWORKS } from "../runtime/frameworks.ts";
import { STAND_INS } from "../runtime/stand-ins.ts";
import type { Built } from "../support/compile.ts";

let app: Built;
beforeAll(async () => void (app = await buildApp()));

describe.each(Object.entries(FRAMEWORKS))("%s", (_, mount) => {
  let url: string;
  beforeAll(async () => void (url = await mount(app.api)));
  for (const name of TRANSPORTS) contract(name, () => ({ app, url }));
});

describe.each(Object.entries(STAND_INS))("%s", (host, mount) => {
  // A Lambda function is only ever reached over https.
  const url = `${host.includes("serverless") ? "https" : "http"}://app.example/api`;
  let target: Target;
  beforeAll(async () => void (target = { app, url, fetch: await mount(app.api) }));
  for (const name of ["http", "batch"] as const) contract(name, () => target, { connected: false });
});
