/** What a call does when the server redirects it, unless the app has set `onRedirect`. */
import type { RpcError } from "../protocol/errors.ts";
import type { Redirect } from "../protocol/redirect.ts";

/**
 * Loads a redirect's target, and then never settles: a rejection would show an error, or start a retry, in the moment
 * before the page goes. It returns undefined for any other error, where there is no page, and for a stub
 * of another server, such as one from `remote()`, whose paths are not this site's.
 */
export function navigate(error: RpcError, isOurServer: boolean): Promise<never> | undefined {
  if (
    error.code !== "redirect" ||
    !isOurServer ||
    !(globalThis as Partial<typeof globalThis>).location?.assign
  )
    return undefined;
  return new Promise(() => {
    location.assign((error as Redirect).data.location);
    // The page must not live on with a call that is pending for ever. It would if only its fragment had changed,
    // or if the Back button brought it out of the browser's cache.
    if (location.hash && location.href === location.origin + (error as Redirect).data.location)
      location.reload();
    addEventListener("pageshow", (event) => event.persisted && location.reload());
  });
}
