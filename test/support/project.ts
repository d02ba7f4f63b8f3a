/** Throw-away projects on disk, which reach the package by its name. */
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { afterAll } from "vitest";

export const REPO = fileURLToPath(new URL("../..", import.meta.url)).replace(/[\\/]$/, "");
export const CLI = join(REPO, "dist/cli/main.js");

export type Files = Record<string, string | Uint8Array>;

const cleanups: (() => unknown)[] = [];

/** Runs after the last test of the file, the latest first. */
export function onCleanup(cleanup: () => unknown): void {
  cleanups.push(cleanup);
}

afterAll(async () => {
  for (const cleanup of cleanups.splice(0).toReversed()) await cleanup();
});

export function tempFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "pu-239-test-")));
  onCleanup(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

let imports = 0;

export class Project {
  readonly root: string;

  constructor(root: string) {
    this.root = root;
  }

  path(name: string): string {
    return join(this.root, name);
  }

  write(files: Files): this {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content);
    }
    return this;
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  edit(name: string, from: string, to: string): void {
    if (!this.read(name).includes(from)) throw new Error(`${name} does not hold ${JSON.stringify(from)}`);
    this.write({ [name]: this.read(name).replace(from, () => to) });
  }

  /** The text of every file under a folder, source maps included. */
  textUnder(folder: string): string {
    const files = readdirSync(this.path(folder), { recursive: true, withFileTypes: true }).filter((entry) =>
      entry.isFile(),
    );
    if (files.length === 0) throw new Error(`${folder} is empty`);
    return files.map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8")).join("\n");
  }

  /** Makes packages that are installed under `from` importable here. */
  link(names: string[], from = REPO): this {
    for (const name of names) {
      const target = name === "pu-239" ? REPO : join(from, "node_modules", name);
      if (!existsSync(target)) throw new Error(`${target} is not installed`);
      mkdirSync(dirname(this.path(`node_modules/${name}`)), { recursive: true });
      symlinkSync(target, this.path(`node_modules/${name}`), "junction");
    }
    return this;
  }

  /** Imports a built file anew. */
  import(name: string): Promise<any> {
    return import(/* @vite-ignore */ `${pathToFileURL(this.path(name)).href}?${++imports}`);
  }

  /** Runs `pu-239` to its end. */
  cli(...args: string[]): Promise<Finished> {
    return run(process.execPath, [CLI, ...args], this.root);
  }

  /** Starts `pu-239 serve` on a free port, unless the arguments name one. */
  serve(...args: string[]): Promise<Running> {
    return start(
      process.execPath,
      [CLI, "serve", ...(args.includes("--port") ? [] : ["--port", "0"]), ...args],
      this.root,
    );
  }
}

export function createProject(files: Files, packages: string[] = []): Project {
  const project = new Project(tempFolder());
  return project
    .write({ "package.json": '{ "name": "app", "type": "module" }', ...files })
    .link(["pu-239", ...packages]);
}

export interface Finished {
  code: number;
  stdout: string;
  stderr: string;
}

/** The environment of a user's shell: without what the test runner and npm have added. */
export function cleanEnv(more: Record<string, string> = {}): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(
    ([key]) =>
      !/^(VITEST|PU239_CACHE$|NODE_ENV$|TEST$|MODE$|DEV$|PROD$|SSR$|BASE_URL$|FORCE_COLOR$|npm_(package|lifecycle|command|config_local_prefix))/.test(
        key,
      ),
  );
  return { ...Object.fromEntries(kept), NO_COLOR: "1", ...more };
}

export function run(
  command: string,
  args: string[],
  cwd: string,
  env: Record<string, string> = {},
): Promise<Finished> {
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env: cleanEnv(env), maxBuffer: 2 ** 26 }, (error, stdout, stderr) => {
      if (error && typeof error.code !== "number") reject(error);
      else resolve({ code: Number(error?.code ?? 0), stdout, stderr });
    });
  });
}

/** As `run`, but a failure is an error that shows the output. */
export async function mustRun(...call: Parameters<typeof run>): Promise<Finished> {
  const finished = await run(...call);
  if (finished.code !== 0)
    throw new Error(
      `${call[0]} ${call[1].join(" ")} exited with ${finished.code}:\n${finished.stdout}${finished.stderr}`,
    );
  return finished;
}

/** For a program that cannot be given port 0. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export interface Running {
  /** The first URL that it printed, without a final slash. */
  url: string;
  pid: number;
  output(): string;
  /** Resolves with the exit code. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

/** Starts a server, and waits until it prints `ready`. It is stopped after the last test at the latest. */
export async function start(
  command: string,
  args: string[],
  cwd: string,
  env: Record<string, string> = {},
  ready = /http:\/\/[\w.]+:\d+(?=\D)/,
): Promise<Running> {
  const child = spawn(command, args, { cwd, env: cleanEnv(env), detached: true });
  const exited = once(child, "exit").then(([code]) => code as number | null);
  const stop = (signal: NodeJS.Signals = "SIGTERM"): Promise<number | null> => {
    // The whole group, so that `npm start` takes its server with it.
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid!, signal);
    return exited;
  };
  onCleanup(() => stop("SIGKILL"));
  let output = "";
  const url = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        const match = ready.exec((output += chunk));
        if (match) resolve(match[0]);
      });
    }
    exited.then((code) => reject(new Error(`${command} exited with ${code}:\n${output}`)), reject);
  });
  return { url, pid: child.pid!, output: () => output, stop };
}
