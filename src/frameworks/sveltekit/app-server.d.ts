/** The part of SvelteKit's `$app/server` that `page.ts` uses. The app's own build resolves the module. */
declare module "$app/server" {
  export interface RequestEvent {
    request: Request;
    locals: object;
    setHeaders: (headers: Record<string, string>) => void;
    cookies: {
      parse(header: string): { name: string; value: string | undefined };
      set(name: string, value: string, options: object): void;
    };
  }

  export function getRequestEvent(): RequestEvent;
}
