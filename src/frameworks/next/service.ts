/** Serves the compiler to Next's loader processes over loopback, and in dev the inspector. */
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { isIP, type AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { endpointPath } from "../../compiler/project/config.ts";
import { callLine, Inspector, isInspectorRequest } from "../../dev/inspector/inspector.ts";
import { listenForReports } from "../../dev/inspector/reports.ts";
import { headerOf } from "../../server/node/exchange.ts";
import type { Question } from "./loader.ts";
import type { Session } from "./session.ts";

type Serve = (request: IncomingMessage, response: ServerResponse) => void;

/** Another site could point a name of its own at this machine, and would then count as the same origin. */
function isAllowedHost(host: string, allowed: readonly string[]): boolean {
  if (!URL.canParse(`http://${host}`)) return false;
  const { hostname } = new URL(`http://${host}`);
  const matches = (pattern: string): boolean =>
    pattern.startsWith("*") ? hostname.endsWith(pattern.replace(/^\*+/, "")) : hostname === pattern;
  return isIP(hostname.replace(/^\[|\]$/g, "")) > 0 || ["localhost", "*.localhost", ...allowed].some(matches);
}

/** Next's dev server passes the inspector's requests on to this, by a rewrite. */
export async function startInspector(session: Session, allowedHosts: readonly string[]): Promise<Serve> {
  const { settings } = session.compiler;
  const inspector = new Inspector(endpointPath(settings), () => session.sync());
  session.onAnalysis = () => inspector.sourceChanged();
  const reports = await listenForReports((record) => {
    console.log(` ${callLine(record)}`);
    inspector.record(record);
  });
  settings.inspectorUrl = reports.url;
  return (request, response) => {
    if (isAllowedHost(headerOf(request, "x-forwarded-host") ?? "", allowedHosts))
      inspector.serve(request, response);
    else
      response.writeHead(403).end("To open the inspector under this host name, add it to allowedDevOrigins.");
  };
}

/** Resolves with the address. Its path is a secret, since the answers hold server code. */
export async function serve(session: Session, inspect: Serve | undefined): Promise<string> {
  const secret = `/${randomUUID()}`;
  const server = createServer((request, response) => {
    if (!request.url?.startsWith(`${secret}/`)) return void response.writeHead(404).end();
    request.url = request.url.slice(secret.length);
    if (inspect && isInspectorRequest(request)) return inspect(request, response);
    if (request.url !== "/load") return void response.writeHead(404).end();
    json(request)
      .then((question) => session.answer(question as Question))
      .then(
        (answer) => response.end(JSON.stringify(answer)),
        () => response.writeHead(400).end(),
      );
  });
  // A connection that the server closes for being idle may be one that a busy loader has just used.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  server.on("connection", (socket) => socket.unref());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}${secret}`;
}
