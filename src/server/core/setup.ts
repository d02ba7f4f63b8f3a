/**
 * What `server.setup(work)` becomes on the server. Loading a module only notes its work, which runs when the first call
 * comes. So it can do I/O on Workers, which forbid that at load, and a framework's build can import it harmlessly.
 */
import { newStorage, runIn, type AsyncStorage, type Context, type Middleware } from "./context.ts";

/** The function that `server.setup` takes. */
export type SetupWork = (setup: {
  /** Aborts in development, just before an edit has the file's set-up run again. Stop timers and listeners with it. */
  signal: AbortSignal;
}) => unknown;

interface Step {
  work: SetupWork;
  /** The file and line, for the error. */
  place: string;
  /** Its rank among all steps. A module loads after those that it imports, so their steps come first. */
  order: number;
  file: FileSetup;
  done?: boolean;
  running?: Promise<void> | undefined;
}

/** The `server.setup` calls of one loaded file. */
export interface FileSetup {
  name: string;
  steps: Step[];
  controller?: AbortController;
  add(line: number, work: SetupWork): void;
}

/** Middleware that holds calls back until the set-up has run. */
export interface SetupGate extends Middleware {
  ready(): Promise<void>;
}

interface Progress {
  /** How many steps have been noted. */
  added: number;
  /** For each running step, a storage that has a store in that step's code. A server function that it calls must not wait. */
  insides: Set<AsyncStorage<true>>;
  /** The copy of each file whose set-up ran last. Only a dev server or a test runner loads a file a second time. */
  latest: Map<string, FileSetup>;
}

// Shared by all copies of the package in a process: a dev server and the app that it loads may each have one.
const progress: Progress = /* @__PURE__ */ (() =>
  ((globalThis as { [key: symbol]: Progress | undefined })[Symbol.for("pu-239.setup.v1")] ??= {
    added: 0,
    insides: new Set(),
    latest: new Map(),
  }))();

export function fileSetup(name: string): FileSetup {
  const file: FileSetup = {
    name,
    steps: [],
    add(line, work) {
      const place = `${name}:${line}`;
      if (typeof work !== "function") throw new TypeError(`server.setup at ${place} takes a function`);
      file.steps.push({ work, place, order: progress.added++, file });
    },
  };
  return file;
}

/** For a dev server, once a file's set-up is no part of the app. If the file comes back, its set-up runs again. */
export function stopSetup(file: FileSetup): void {
  file.controller?.abort();
  delete file.controller;
  for (const step of file.steps) step.done = false;
}

const processOf = (): NodeJS.Process | undefined => (globalThis as Partial<typeof globalThis>).process;

function release(inside: AsyncStorage<true>): void {
  progress.insides.delete(inside);
  try {
    // On Node 20, a storage that is left on slows every promise.
    inside.disable();
  } catch {
    // Workers do not implement it, and have no such cost.
  }
}

async function runStep(step: Step): Promise<void> {
  const { file, work } = step;
  const { insides, latest } = progress;
  if (!file.controller && /^(development|test)$/.test(processOf()?.env.NODE_ENV ?? "")) {
    latest.get(file.name)?.controller?.abort();
    latest.set(file.name, file);
  }
  const { signal } = (file.controller ??= new AbortController());
  const inside = newStorage<true>();
  if (inside) insides.add(inside);
  // The work belongs to no caller, so `context()` must not give it the request that happened to come first.
  const start = (): unknown => runIn(undefined as unknown as Context, work, { signal });
  try {
    // The caller must have stored `running` before the work can call a server function, or fail.
    await Promise.resolve();
    await (inside ? inside.run(true, start) : start());
    step.done = true;
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`server.setup at ${step.place} failed: ${reason}`, { cause });
  } finally {
    // After a failure the next call tries again, since a database may have come up by then.
    step.running = undefined;
    if (inside) release(inside);
  }
}

/** `files` is asked late, since in an import cycle a file's set-up may not exist yet. `direct` is for calls from server code. */
export function setupGate(files: () => FileSetup[], direct = false): SetupGate {
  let doneAt = -1;
  const waiting = (): Step[] => {
    const steps =
      doneAt === progress.added ? [] : files().flatMap((file) => file.steps.filter(({ done }) => !done));
    if (steps.length === 0) doneAt = progress.added;
    return steps.sort((a, b) => a.order - b.order);
  };
  // Without async-local storage, any direct call during a step is taken to come from that step.
  const isFromStep = (steps: Step[]): boolean =>
    progress.insides.size > 0
      ? [...progress.insides].some((inside) => inside.getStore())
      : direct && steps.some(({ running }) => running !== undefined);
  const ready = async (): Promise<void> => {
    for (let steps; (steps = waiting()).length > 0;) await (steps[0]!.running ??= runStep(steps[0]!));
  };
  const gate: Middleware = (call, next) => {
    const steps = waiting();
    return steps.length === 0 || isFromStep(steps)
      ? next()
      : ready().then(() => runIn(call, next, undefined));
  };
  return Object.assign(gate, { ready });
}
