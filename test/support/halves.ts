/** Builds many small programs at once, and loads each half with a record of the top-level code that ran. */
import { configure } from "pu-239/client";
import { buildProject, type BuildOptions } from "./compile.ts";
import { createProject, type Files, type Project } from "./project.ts";

/** `$server` stands for the import of the marker. */
export function withMarker(files: Files): Files {
  return Object.fromEntries(
    Object.entries(files).map(([name, text]) => [
      name,
      typeof text === "string" ? text.replace("$server", 'import { server } from "pu-239";') : text,
    ]),
  );
}

/** A program's files. The one called `index` is its entry. */
export type Program = string | Files;

/** Enough of a page for the programs, and for the helper that Vite adds to dynamic imports. */
const DOCUMENT = {
  title: "",
  createElement: () => ({}),
  getElementsByTagName: () => [],
  querySelector: () => null,
};

export interface Halves {
  project: Project;
  /** Each program's exports, in the browser's half. */
  clients: any[];
  clientText: string;
  /** What was passed to the global `ran(…)` as each half loaded. */
  ran: { client: string[]; server: string[] };
}

export async function buildPrograms(
  programs: Program[],
  shared: Files = {},
  options?: BuildOptions & { prepare?: (project: Project) => unknown },
): Promise<Halves> {
  const files: Files = { ...shared };
  const entries = programs.map((program, i) => {
    const own = typeof program === "string" ? { "index.ts": `$server\n${program}` } : program;
    for (const [name, text] of Object.entries(withMarker(own))) files[`src/${i}/${name}`] = text;
    return `export * as p${i} from "./${i}/${Object.keys(own).find((name) => name.startsWith("index."))}";`;
  });
  const project = createProject({ ...files, "src/main.ts": entries.join("\n") }, ["@types/node"]);
  options?.prepare?.(project);
  await buildProject(project, options);

  Reflect.deleteProperty(globalThis, "document");
  const ran: Halves["ran"] = { client: [], server: [] };
  Object.assign(globalThis, { ran: (label: string) => (ran.server.push(label), label) });
  const api = (await project.import("dist/server/api.js")).default;
  await api.ready();
  configure({ transport: api.dispatch });
  Object.assign(globalThis, { ran: (label: string) => (ran.client.push(label), label), document: DOCUMENT });
  const client = await project.import("dist/client/main.js");
  return {
    project,
    clients: programs.map((_, i) => client[`p${i}`]),
    clientText: project.textUnder("dist/client"),
    ran,
  };
}
