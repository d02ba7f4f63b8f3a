/** Vite's own command line, and what the tests of plugins ask of a running server. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { request, type OutgoingHttpHeaders } from "node:http";
import { vi } from "vitest";
import { mustRun, start, type Finished, type Project, type Running } from "./project.ts";

export const VITE = "node_modules/vite/bin/vite.js";

export function viteConfig(more = ""): string {
  return `import pu239 from "pu-239/vite"; export default { plugins: [pu239()], ${more} };`;
}

export function page(script: string, body = ""): string {
  return `<!doctype html><link rel="icon" href="data:,">${body}<script type="module" src="${script}"></script>`;
}

export function vite(project: Project, ...args: string[]): Promise<Finished> {
  return mustRun(process.execPath, [VITE, ...args], project.root);
}

/** Starts `vite`, or `vite preview`, on a free port, unless the arguments name one. */
export function startVite(project: Project, ...args: string[]): Promise<Running> {
  const port = args.includes("--port") ? [] : ["--port", "0"];
  return start(process.execPath, [VITE, ...args, "--host", "127.0.0.1", ...port], project.root);
}

/** Tries until `check` stops throwing, for as long as a busy machine may need. */
export function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(check, { timeout: 45_000, interval: 50 });
}

/** Calls a function in JSON, which the dev server always takes. Resolves with the result, or with the error's body. */
export async function callJson(endpoint: string, name: string, ...args: unknown[]): Promise<any> {
  const response = await fetch(`${endpoint}?fn=${name}`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(args),
  });
  return response.json();
}

/** A request with the headers that only a browser may set, which `fetch` would drop. */
export function ask(
  url: string,
  headers: OutgoingHttpHeaders = {},
  method = "GET",
): Promise<{ status: number; text: string }> {
  return new Promise((resolve, reject) => {
    request(url, { method, headers }, (response) => {
      let text = "";
      response
        .setEncoding("utf8")
        .on("data", (chunk) => (text += chunk))
        .on("end", () => resolve({ status: response.statusCode!, text: unpacked(text) }));
    })
      .on("error", reject)
      .end();
  });
}

/** The text, followed by all that its `data:` URLs hold, inline source maps among them. */
export function unpacked(text: string): string {
  const inner = Array.from(text.matchAll(/;base64,([\w+/]+)/g), ([, data]) =>
    unpacked(Buffer.from(data!, "base64").toString()),
  );
  return [text, ...inner].join("\n");
}

/** The ids of the TypeScript checkers that a process has started and that still run. */
export function checkersOf(parent: number): number[] {
  return processes()
    .filter(({ ppid, command }) => ppid === parent && command.includes("--api"))
    .map(({ pid }) => pid);
}

export function isRunning(pid: number): boolean {
  return processes().some((process) => process.pid === pid);
}

/** A slim Linux has no `ps`. A process may end between the listing and the reading. */
function linuxProcesses() {
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const [state, ppid] = readFileSync(`/proc/${pid}/stat`, "utf8")
          .replace(/^.*\) /s, "")
          .split(" ");
        return state === "Z"
          ? []
          : { pid: Number(pid), ppid: Number(ppid), command: readFileSync(`/proc/${pid}/cmdline`, "utf8") };
      } catch {
        return [];
      }
    });
}

function processes(): { pid: number; ppid: number; command: string }[] {
  if (process.platform === "linux") return linuxProcesses();
  const table = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,stat=,args="], { encoding: "utf8" });
  return Array.from(table.matchAll(/^ *(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm), ([, pid, ppid, command]) => ({
    pid: Number(pid),
    ppid: Number(ppid),
    command: command!,
  }));
}
