/** What a call does when the server redirects it, unless the app has set `onRedirect`. */
import type { RpcError } from "../protocol/errors.ts";
import type { Redirect } from "../protocol/redirect.ts";

/**
 * Loads a redirect's target, and then never settles: a rejection would show an error, or start a retry, in the moment
 * before the page goes. It returns undefined for any other error, where there is no page, and for a stub
 * of another server, such as one from `remote()`, whose paths are not this site's.
 */
export function navigate({ code, data }: RpcError, isOurServer: boolean): Promise<never> | undefined {
  const page = (globalThis as Partial<typeof globalThis>).location;
  if (code !== "redirect" || !isOurServer || !page?.assign) return undefined;
  const target = (data as Redirect["data"]).location;
  page.assign(target);
  // The page must not live on with a call that is pending for ever. It would if only its fragment had changed,
  // or if the Back button brought it out of the browser's cache.
  if (page.hash && page.href === page.origin + target) page.reload();
  return new Promise(() => addEventListener("pageshow", (event) => event.persisted && page.reload()));
}
