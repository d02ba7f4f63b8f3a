/** Serves the config's `routes` module on `node:http`. */
import type { IncomingMessage, ServerResponse } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import { isRpcError } from "../../protocol/errors.ts";
import type { Service } from "../core/service.ts";
import type { HostOptions } from "../fetch/host.ts";
import { answerRoute } from "../http/routes.ts";
import { NodeExchange } from "./exchange.ts";

/** True for a browser that is opening a page. `fetch`, images and scripts do not ask for HTML. */
export function isNavigation({ method, headers }: IncomingMessage): boolean {
  return (method === "GET" || method === "HEAD") && headers.accept?.includes("text/html") === true;
}

/** The host's middleware may have set cookies too. */
function addCookies(response: ServerResponse, { headers }: Response): void {
  const cookies = headers.getSetCookie();
  if (cookies.length > 0) response.appendHeader("set-cookie", cookies);
}

async function sendBody(
  exchange: NodeExchange,
  response: ServerResponse,
  reader: ReadableStreamDefaultReader<Uint8Array>,
): Promise<void> {
  exchange.signal().addEventListener("abort", () => void reader.cancel().catch(() => {}));
  // A body that is whole at once goes with its length. The headers of any other do not wait for it.
  const turn = nextTurn();
  let next = reader.read();
  const first = (await Promise.race([next, turn]))?.value;
  if (first) {
    next = reader.read();
    if ((await Promise.race([next, turn]))?.done && !exchange.gone()) return exchange.end(first);
  }
  if (exchange.gone()) return reader.cancel();
  if (!first) response.flushHeaders();
  for (let chunk = first ?? (await next).value, step = first && next; chunk; step = undefined) {
    if (exchange.gone()) return reader.cancel();
    await exchange.write(chunk);
    chunk = (await (step ?? reader.read())).value;
  }
  if (!exchange.gone()) exchange.end(undefined);
}

async function send(exchange: NodeExchange, response: ServerResponse, answer: Response): Promise<void> {
  if (exchange.gone()) return answer.body?.cancel();
  response.statusCode = answer.status;
  addCookies(response, answer);
  for (const [name, value] of answer.headers)
    if (name === "vary") response.appendHeader(name, value);
    else if (name !== "set-cookie") response.setHeader(name, value);
  if (!answer.body) return exchange.end(undefined);
  // With a wrong `Content-Length`, the caller would hang, or take the rest for the next response.
  response.strictContentLength = true;
  await sendBody(exchange, response, answer.body.getReader());
}

/** `sendPage` is called in place of a 404 to a navigation. */
export function serveRoute(
  service: Service,
  request: IncomingMessage,
  response: ServerResponse,
  host?: HostOptions,
  sendPage?: () => void,
): void {
  const exchange = new NodeExchange(request, response, host);
  answerRoute(service, exchange)
    .then((answer) => {
      if (answer.status !== 404 || !sendPage || !isNavigation(request) || exchange.gone())
        return send(exchange, response, answer);
      addCookies(response, answer);
      sendPage();
      return answer.body?.cancel();
    })
    .catch((error: unknown) => {
      // A body's own failure has been reported. Cutting the connection tells the caller that it is incomplete.
      if (!isRpcError(error)) console.error("pu-239: cannot send a response:", error);
      response.destroy();
    });
}
