/** The app's settings and hooks. Stubs do not import this file, so an app that sets no hook does not load their code. */
import type { CodecLimits } from "../postcard/wire/limits.ts";
import type { RpcError } from "../protocol/errors.ts";
import { isRedirect } from "../protocol/redirect.ts";
import { navigate } from "./navigate.ts";
import { settings, type CallInfo, type Transport } from "./transport.ts";

export interface ClientOptions extends CodecLimits {
  transport?: Transport | undefined;
  /**
   * Hears of each call or stream that fails, before its caller does. The caller still gets the error.
   * A redirect and a cancelled call are not failures.
   *
   * @example
   * configure({ onError: (error, call) => toast(`${call.name}: ${error.message}`) });
   */
  onError?: ((error: RpcError, call: CallInfo) => unknown) | undefined;
  /**
   * Goes to a redirect's path with the app's router, in place of loading a new page. The call waits for the promise
   * that this returns, and then rejects with an error that `isRedirect` knows. A whole URL always loads a new page.
   *
   * @example
   * configure({ onRedirect: (path) => router.navigate(path) });
   */
  onRedirect?: ((path: string) => unknown) | undefined;
  /**
   * Called once, when a call first finds that the server is from a build with other types. That call may still succeed.
   *
   * @example
   * configure({ onOutdated: () => showBanner("A new version is ready") });
   */
  onOutdated?: (() => void) | undefined;
}

const hooks: ClientOptions = settings;

/** The router's navigations that are under way, by path. Calls that are redirected together share one. */
const navigations = new Map<string, Promise<void>>();

/** A hook's own failure is logged, and never changes a call's outcome. */
async function runHook(name: string, hook: () => unknown): Promise<void> {
  try {
    await hook();
  } catch (error) {
    console.error(`pu-239: the ${name} hook failed:`, error);
  }
}

/** A redirect that the router has followed is dealt with, whether or not the caller catches it. */
function hideRedirect(event: PromiseRejectionEvent): void {
  if (isRedirect(event.reason)) event.preventDefault();
}

function route(path: string, onRedirect: (path: string) => unknown): Promise<void> {
  (globalThis as Partial<typeof globalThis>).addEventListener?.("unhandledrejection", hideRedirect);
  if (!navigations.has(path)) {
    const navigation = runHook("onRedirect", () => onRedirect(path));
    navigations.set(
      path,
      navigation.finally(() => navigations.delete(path)),
    );
  }
  return navigations.get(path)!;
}

function hearFailure(error: RpcError, isOurServer: boolean, call: CallInfo): Promise<void> | undefined {
  const { onError, onRedirect } = hooks;
  if (!isRedirect(error)) {
    if (onError && error.code !== "cancelled") void runHook("onError", () => onError(error, call));
    return undefined;
  }
  const target = error.data.location;
  return isOurServer && onRedirect && target[0] === "/"
    ? route(target, onRedirect)
    : navigate(error, isOurServer);
}

function hearOutdated(): void {
  if (hooks.onOutdated) queueMicrotask(hooks.onOutdated);
  hooks.onOutdated = undefined;
}

/**
 * Sets how every server function is called from now on. Options that are left out keep their values.
 *
 * @example
 * configure({ transport: batch({ url: "https://api.example.com/api" }) });
 */
export function configure(options: ClientOptions): void {
  // Another transport may lead to another server.
  if (options.transport) settings.describing = false;
  Object.assign(settings, options, { failed: hearFailure, outdated: hearOutdated });
}
