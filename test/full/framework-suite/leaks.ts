/** Looks for server text in all that a browser can fetch. */
import type { Page } from "playwright-core";
import { globSync } from "tinyglobby";
import { ask, unpacked } from "../../support/dev.ts";
import type { Project } from "../../support/project.ts";

/** Every piece of server text in the fixtures has such a marker. */
export const MARKER = /SECRET_[A-Z]+/g;

/** Starts noting what a page fetches. The function that it returns gives all of that as one text, with the source maps. */
export function recordFetches(page: Page): () => Promise<string> {
  const urls = new Set<string>();
  page.on("request", (request) => {
    if (["document", "script", "stylesheet"].includes(request.resourceType())) urls.add(request.url());
  });
  return async () => {
    const texts: string[] = [];
    for (const url of urls) {
      const { text } = await ask(url, { accept: "*/*" });
      texts.push(text);
      const map = /sourceMappingURL=(?!data:)([^\s*"'`]+)\s*$/.exec(text)?.[1];
      if (map) urls.add(new URL(map, url).href);
    }
    return unpacked(texts.join("\n"));
  };
}

/** The ways in which a dev server might be asked for a source file. */
export function addressesOf(root: string, file: string): string[] {
  const paths = [`/${file}`, `/@fs${root}/${file}`, `/_nuxt/@fs${root}/${file}`];
  return paths.flatMap((path) => [path, `${path}?raw`, `${path}?import&raw`, `${path}?pu239-server`]);
}

/** The scripts and source maps of the app, outside its packages, that hold a text. */
export function builtFilesWith(project: Project, text: string): string[] {
  const files = globSync("**/*.{js,mjs,map}", {
    cwd: project.root,
    dot: true,
    ignore: ["**/node_modules/**"],
  });
  return files.filter((file) => project.read(file).includes(text));
}
