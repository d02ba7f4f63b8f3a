/** A server function as server code sees it: called directly, with no encoding, but through its own middleware. */
import {
  watchCall,
  withOptions,
  type AnyServerFunction,
  type CallOptions,
  type Watch,
} from "../../protocol/calls.ts";
import { directEnd } from "./call-end.ts";
import { Call } from "./call.ts";
import { currentContext, runIn, trackContext, type Context, type Middleware } from "./context.ts";
import { ENDPOINT, type Endpoint, type EndpointSpec } from "./endpoint.ts";
import { checkServerOptions, CYCLE_HINT, middlewareList, type ServerOptions } from "./options.ts";
import { callerInFramework, requestContext, type RequestSource } from "./pages.ts";
import { plainPeer, type Peer } from "./peer.ts";
import { trimResult } from "./trim-result.ts";

/** The peer of a direct call: that of the call which makes it, with the options of `with` on top. */
function directPeer(
  outer: Context | undefined,
  { headers: extra }: CallOptions,
  watch: Watch | undefined,
): Peer {
  if (!outer) return plainPeer({ headers: extra, signal: watch?.signal });
  let headers: Headers | undefined;
  let signal: AbortSignal | undefined;
  const merged = (): Headers => {
    if (!extra) return outer.headers;
    return (headers ??= new Headers({
      ...Object.fromEntries(outer.headers),
      ...Object.fromEntries(new Headers(extra)),
    }));
  };
  const either = (): AbortSignal =>
    (signal ??= watch ? AbortSignal.any([outer.signal, watch.signal]) : outer.signal);
  return {
    values: outer.values,
    header: (name) => merged().get(name) ?? undefined,
    headers: merged,
    location: () => outer.url.href,
    address: () => outer.ip,
    signal: either,
    gone: () => either().aborted,
    responseHeaders: () => outer.responseHeaders,
  };
}

function begin(
  endpoint: Endpoint,
  args: unknown[],
  options: CallOptions,
  outer: Context | undefined,
): [Call, Watch?] {
  const watch = options.signal || options.timeoutMs != null ? watchCall(endpoint.name, options) : undefined;
  const call = Object.assign(new Call(directPeer(outer, options, watch)), { endpoint, args });
  return watch ? [call, watch] : [call];
}

function afterSetup({ setup }: Endpoint, use: readonly Middleware[]): readonly Middleware[] {
  return setup ? [setup, ...use] : use;
}

async function callDirectly(find: () => Endpoint, args: unknown[], options: CallOptions): Promise<unknown> {
  const endpoint = find();
  const { outer, use } = endpoint.loadHandler
    ? await callerInFramework(endpoint)
    : { outer: currentContext(), use: endpoint.use };
  const [call, watch] = begin(endpoint, args, options, outer);
  const end = directEnd(use, call);
  try {
    watch?.signal.throwIfAborted();
    const running = call.run(afterSetup(endpoint, use));
    const result = await (watch ? watch.race(running) : running);
    return options.trimResult ? trimResult(endpoint, result) : result;
  } catch (error) {
    end?.failed(error);
    throw error;
  } finally {
    watch?.stop();
    end?.ended("ok");
  }
}

async function* streamDirectly(
  find: () => Endpoint,
  args: unknown[],
  options: CallOptions,
  opener: Context | undefined,
): AsyncGenerator {
  const endpoint = find();
  const { outer, use } = endpoint.loadHandler
    ? await callerInFramework(endpoint, opener)
    : { outer: opener, use: endpoint.use };
  const [call, watch] = begin(endpoint, args, options, outer);
  const end = directEnd(use, call);
  let iterator: AsyncIterator<unknown> | undefined;
  try {
    watch?.signal.throwIfAborted();
    iterator = call.iterate(await call.run(afterSetup(endpoint, use)));
    for (let step; !(step = await (watch ? watch.race(iterator.next()) : iterator.next())).done;)
      yield options.trimResult ? trimResult(endpoint, step.value) : step.value;
    end?.ended("ok");
  } catch (error) {
    end?.failed(error);
    throw error;
  } finally {
    end?.ended("cancelled");
    watch?.stop();
    // After a cancellation the body may still be waiting, and the caller must not wait with it.
    const finished = iterator?.return?.();
    if (watch?.signal.aborted) finished?.catch((error: unknown) => console.error(error));
    else await finished;
  }
}

/** The arguments of a `server()` call. */
type Parts = [body: Endpoint["body"], options?: ServerOptions];

function endpointFrom(spec: EndpointSpec, parts: Parts): Endpoint {
  const [body] = parts;
  const options = parts.length > 1 ? parts[1]! : {};
  if (typeof body !== "function")
    throw new TypeError(
      `the body of server function ${JSON.stringify(spec.name)} is not a function. ${CYCLE_HINT}`,
    );
  checkServerOptions(options, spec.name);
  if (options.form && !spec.form)
    throw new TypeError(
      `server function ${JSON.stringify(spec.name)} gets its "form" option from where the build cannot read it. Write form: true in the server() call itself.`,
    );
  return { ...spec, body, options, use: middlewareList(options.use), meta: options.meta ?? {} };
}

/**
 * What `server(body, options)` becomes in a server half. `parts` is evaluated once, when the function is first
 * served or called: in an import cycle, what it names may not exist yet as the module loads.
 */
export function define(spec: EndpointSpec, parts: () => Parts): AnyServerFunction {
  // On a direct call, its middleware must see the caller's request, even after an `await`. By then it is too late to start.
  if (spec.mayHaveMiddleware || spec.loadHandler) trackContext();
  let made: Endpoint | undefined;
  const endpoint = (): Endpoint => (made ??= endpointFrom(spec, parts()));
  const fn = withOptions([spec.name, spec.id], (args, given) =>
    spec.stream
      ? streamDirectly(endpoint, args, given, currentContext())
      : callDirectly(endpoint, args, given),
  );
  return Object.defineProperty(fn, ENDPOINT, { get: endpoint });
}

/**
 * Gives the server functions that `work` calls directly a request to see, as when rendering a page on the server.
 *
 * @example
 * const html = await withContext({ headers: request.headers }, () => render(url));
 */
export function withContext<Result>(source: RequestSource, work: () => Result): Result {
  return runIn(requestContext(source), work, undefined);
}
