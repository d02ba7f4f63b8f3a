/** The parts of Next's server that `page.ts` uses. The app's own build resolves these modules. */
declare module "next/dist/server/request/headers.js" {
  /** This is the `headers` of `next/headers`, which Next lets no Client Component import. */
  export function headers(): Promise<Headers>;
}

declare module "next/dist/server/app-render/work-async-storage.external.js" {
  export const workAsyncStorage: { getStore(): { forceStatic?: boolean } | undefined };
}

declare module "next/dist/server/app-render/work-unit-async-storage.external.js" {
  /** What Next is doing: answering a request, prerendering, or filling a cache. */
  export interface WorkUnit {
    type: string;
    url?: { pathname: string; search: string };
    headers?: Headers;
    userspaceMutableCookies?: { set(cookie: object): void };
  }

  export const workUnitAsyncStorage: { getStore(): WorkUnit | undefined };
}

declare module "next/dist/server/web/spec-extension/cookies.js" {
  export class ResponseCookies {
    constructor(headers: Headers);
    getAll(): object[];
  }
}

declare module "next/dist/client/components/redirect.js" {
  /** This is the `redirect` of `next/navigation`, whose other exports differ from layer to layer. */
  export function redirect(url: string): never;
  export function getURLFromRedirectError(error: unknown): string;
}

declare module "next/dist/client/components/redirect-error.js" {
  export function isRedirectError(error: unknown): boolean;
}
