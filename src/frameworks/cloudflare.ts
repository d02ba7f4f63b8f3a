import type { ViteFramework } from "../bundlers/vite/framework.ts";
import { endpointPath } from "../compiler/project/config.ts";
import { absolute } from "../compiler/project/paths.ts";
import { literalText } from "../postcard/layout/type-text.ts";

export const CLOUDFLARE_PLUGIN = "vite-plugin-cloudflare";

/** Cloudflare's plugin builds and runs the Worker. The pages are those of a plain Vite app. */
export const cloudflare: ViteFramework = {
  usesViteEntries: true,
  describe: ({ root, environments }, settings) => ({
    name: "Vite",
    entries: () => ({ client: [], render: [] }),
    serverFolders: Object.values(environments)
      .filter(({ resolve }) => resolve.conditions.includes("workerd"))
      .map(({ build }) => absolute(root, build.outDir)),
    endpointHint: `Serve it from the Worker's fetch:

import api from "pu-239/api";
import { createHandler } from "pu-239/server";

const handler = createHandler(api);

export default {
  fetch(request, env, ctx) {
    if (new URL(request.url).pathname !== ${literalText(endpointPath(settings))}) return new Response("Not found", { status: 404 });
    return handler(request, { waitUntil: (work) => ctx.waitUntil(work) });
  },
} satisfies ExportedHandler;`,
  }),
};
