import pu239 from "pu-239/vite";
import { createServer, type HotPayload, type Plugin } from "vite";
import { ask, callJson, page } from "../support/dev.ts";
import { createProject, onCleanup, type Files } from "../support/project.ts";
import "../support/warm-checker.ts";

/**
 * A dev server in this process, for an app that starts at `main.ts`. It has no watcher, so events come only in the
 * order that a test gives them. `sent` gathers what it tells pages.
 */
export async function serve(files: Files, { root = "", plugins = [] as Plugin[] } = {}) {
  const project = createProject({ [`./${root}/index.html`]: page("/main.ts"), ...files });
  const sent: HotPayload[] = [];
  const updating: (() => void)[] = [];
  const vite = await createServer({
    root: project.path(root),
    configFile: false,
    logLevel: "silent",
    plugins: [pu239(), ...plugins],
    // The optimizer would go on writing its cache while the project is being removed.
    optimizeDeps: { noDiscovery: true },
    server: {
      host: "127.0.0.1",
      port: 0,
      watch: null,
      preTransformRequests: false,
      fs: { allow: [project.root] },
      async hotUpdateEnvironments({ environments }, update) {
        await Promise.all(Object.values(environments).map(update));
        for (const resolve of updating.splice(0)) resolve();
      },
    },
  });
  onCleanup(() => vite.close());
  await vite.listen();
  vite.environments.client.hot.send = (payload: any) => void sent.push(payload);
  const [url] = vite.resolvedUrls!.local;
  return {
    project,
    vite,
    sent,
    call: (name: string, ...args: unknown[]) => callJson(`${url}api`, name, ...args),
    get: (path: string, headers = {}) => ask(url + path, headers),
    /** Gives an event of the watcher's, and waits until Vite has dealt with it. */
    report: (event: "add" | "change" | "unlink", name: string) =>
      new Promise<void>((resolve) => {
        updating.push(resolve);
        vite.watcher.emit(event, project.path(name));
      }),
  };
}
