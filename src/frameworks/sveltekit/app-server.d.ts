/** The parts of SvelteKit that `page.ts` uses. The app's own build resolves these modules. */
declare module "$app/server" {
  export interface RequestEvent {
    request: Request;
    url: URL;
    getClientAddress(): string;
    locals: object;
    setHeaders: (headers: Record<string, string>) => void;
    cookies: {
      parse(header: string): { name: string; value: string | undefined };
      set(name: string, value: string, options: object): void;
    };
  }

  export function getRequestEvent(): RequestEvent;
}

declare module "@sveltejs/kit" {
  export function redirect(status: number, location: string, options: { external: boolean }): never;
  export function isHttpError(thrown: unknown): thrown is { status: number };
  export function isRedirect(thrown: unknown): thrown is { location: string };
}
