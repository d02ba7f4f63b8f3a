/** Which requests the dev server takes for calls. */
import type { IncomingMessage } from "node:http";
import type { Connect } from "vite";
import { isNamedCall } from "../server/node/endpoint-paths.ts";
import { NodeExchange, pathOf } from "../server/node/exchange.ts";
import type { DevService } from "./dev-service.ts";

/**
 * Whether a request under `/api/fn/` is a call depends on the app's code, which may have to load first. So a middleware
 * settles that ahead of all others, and the test that this returns can then answer at once.
 */
export function callsInDev(
  { stack }: Connect.Server,
  endpoint: string,
  app: DevService,
): (request: IncomingMessage) => boolean {
  const passedOn = new WeakSet<IncomingMessage>();
  const settle: Connect.NextHandleFunction = (request, response, next) => {
    if (!isNamedCall(endpoint, request)) return next();
    app.takesNamedCall(new NodeExchange(request, response, undefined)).then(
      (isCall) => {
        if (!isCall) passedOn.add(request);
        next();
      },
      // The code does not load, and the answer to a call says why.
      () => next(),
    );
  };
  stack.unshift({ route: "", handle: settle });
  return (request) =>
    pathOf(request) === endpoint || (isNamedCall(endpoint, request) && !passedOn.has(request));
}
