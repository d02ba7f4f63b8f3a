import { beforeAll, describe } from "vitest";
import { buildApp, TRANSPORTS } from "../runtime/app.ts";
import { contract } from "../runtime/contract.ts";
import { FRAMEWORKS } from "../runtime/frameworks.ts";
import type { Built } from "../support/compile.ts";

let app: Built;
beforeAll(async () => void (app = await buildApp()));

describe.each(Object.entries(FRAMEWORKS))("%s", (_, mount) => {
  let url: string;
  beforeAll(async () => void (url = await mount(app.api)));
  for (const name of TRANSPORTS) contract(name, () => ({ app, url }));
});
