/** The parts of Nitro's runtime that `handler.ts` and `page.ts` use. The app's own build resolves these modules. */
declare module "h3" {
  import type { IncomingMessage, ServerResponse } from "node:http";

  export interface H3Event {
    node: { req: IncomingMessage; res: ServerResponse };
    headers: Headers;
    context: object;
  }

  export function defineEventHandler(handler: (event: H3Event) => unknown): unknown;
  export function createError(details: { statusCode: number; statusMessage: string }): Error;
  export function isError(thrown: unknown): thrown is { statusCode: number };
  export function sendRedirect(event: H3Event, location: string, status: number): Promise<void>;
  export function toWebRequest(event: H3Event): Request;
  export function setResponseHeader(event: H3Event, name: string, value: string): void;
  export function appendResponseHeader(event: H3Event, name: string, value: string): void;
}

declare module "nitropack/runtime" {
  import type { H3Event } from "h3";

  export function useEvent(): H3Event;
}
