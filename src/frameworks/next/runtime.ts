/**
 * Runs in Next's server, and keeps the app's server functions in one place.
 *
 * Next evaluates a module once for each of its layers: Server Components, routes, Client Components and the proxy.
 * Each layer that has the functions offers its copy, one copy is chosen for the process, and all calls go there. The
 * choice is the Server Components' copy, so that a page which imports a module sees what the functions see.
 */
import { withOptions, type AnyServerFunction, type CallOptions, type Label } from "../../protocol/calls.ts";
import { isRpcError, RpcError } from "../../protocol/errors.ts";
import { formatPrefix } from "../../protocol/format.ts";
import { idBytes } from "../../protocol/wire.ts";
import { contentsOf, type Api } from "../../server/core/api.ts";
import { deferredApi } from "../../server/core/deferred-api.ts";
import { define } from "../../server/core/define.ts";
import { ENDPOINT, endpointOf, type Endpoint } from "../../server/core/endpoint.ts";
import { asPageCall } from "./page.ts";

type Spec = Parameters<typeof define>[0];

interface Functions {
  default: Api;
  /** Loads a function that is no endpoint, by its id and its qualified name. */
  unlisted: Record<string, (() => Promise<unknown>) | undefined>;
}

interface Home {
  load(): Promise<Functions>;
  isPages: boolean;
  isUsed?: boolean;
}

/** By the version of the functions' code. */
const homes = ((globalThis as { [key: symbol]: Map<string, Home> | undefined })[
  Symbol.for("pu-239.next.homes")
] ??= new Map<string, Home>());

/** A function's requests start with these bytes, which are all that a stub knows of it. */
function keyOf({ id, format }: Spec): string {
  return (format ? formatPrefix(idBytes(id), format.name) : idBytes(id)).join();
}

const indexes = new WeakMap<Api, Map<string, Endpoint>>();

/** Ids are distinct only among endpoints, so a function that may be none is also asked for by its `spec`. */
async function functionIn(
  { default: api, unlisted }: Functions,
  key: string,
  spec?: Spec,
): Promise<AnyServerFunction | undefined> {
  if (!indexes.has(api))
    indexes.set(api, new Map(contentsOf(api).endpoints.map((each) => [keyOf(each), each])));
  const load = spec && unlisted[`${spec.id} ${spec.qualifiedName}`];
  const endpoint = load ? endpointOf(await load()) : indexes.get(api)!.get(key);
  return endpoint && define(endpoint, () => [endpoint.body, endpoint.options]);
}

/** Another layer has its own `RpcError` class, which the caller's `instanceof` would not know. */
function ownError(error: unknown): never {
  const isSubclass = error instanceof Error && Object.getPrototypeOf(error.constructor) !== Error;
  if (isRpcError(error) && !isSubclass) Object.setPrototypeOf(error, RpcError.prototype);
  throw error;
}

function callable(
  label: Label,
  isStream: boolean | undefined,
  find: () => Promise<AnyServerFunction>,
): AnyServerFunction {
  async function* items(open: Promise<unknown>, wait: <T>(step: Promise<T>) => Promise<T>): AsyncGenerator {
    const iterator = (await open) as AsyncGenerator;
    try {
      for (let step; !(step = await wait(iterator.next()).catch(ownError)).done;) yield step.value;
    } finally {
      await iterator.return(undefined);
    }
  }
  return withOptions(label, (args, options: CallOptions) =>
    asPageCall((wait) => {
      const started = find().then((fn) => fn.with(options)(...args) as unknown);
      if (!isStream) return wait(started).catch(ownError);
      // A stream that nobody reads must not end the process by failing to start.
      started.catch(() => {});
      return items(started, wait);
    }),
  );
}

type Stub = (start: number[], name: string) => AnyServerFunction;

/** Besides `offer`, these take the place of their namesakes in `pu-239/internal/v1`. */
interface Runtime {
  offer(load: Home["load"], isPages: boolean): Api;
  define: typeof define;
  codecStub: Stub;
  codecStreamStub: Stub;
}

export function bindRuntime(version: string, isDev: boolean): Runtime {
  async function chosenFunctions(): Promise<Functions | undefined> {
    const home = homes.get(version);
    if (!home) return undefined;
    home.isUsed = true;
    return home.load();
  }

  async function chosen(key: string, spec?: Spec): Promise<AnyServerFunction | undefined> {
    const functions = await chosenFunctions();
    return functions && functionIn(functions, key, spec);
  }

  const stubOf = (isStream: boolean) => (start: number[], name: string) =>
    callable([name, start], isStream, async () => {
      const fn = await chosen(start.join());
      if (fn) return fn;
      throw new Error(
        `${name} was called as a component rendered on the server, where this route has no server functions. In the Pages Router, call it in getServerSideProps, getStaticProps or an effect.`,
      );
    });

  return {
    /** Returns the api of whichever copy is chosen. */
    offer(load, isPages) {
      const home = homes.get(version);
      // In dev, a later offer has modules that Next has loaded afresh. In production, state must never be lost.
      const wins = !home || (isDev ? isPages || !home.isPages : isPages && !home.isUsed);
      if (isDev && wins) homes.clear();
      if (wins) homes.set(version, { load, isPages });
      return deferredApi(async () => ((await chosenFunctions()) ?? (await load())).default);
    },

    /** A function runs where it is only while no layer has made an offer. */
    define(spec, parts) {
      const own = define(spec, parts);
      const key = keyOf(spec);
      const fn = callable([spec.name, spec.id], spec.stream, async () => (await chosen(key, spec)) ?? own);
      return Object.defineProperty(fn, ENDPOINT, { get: () => endpointOf(own) });
    },

    codecStub: stubOf(false),
    codecStreamStub: stubOf(true),
  };
}
