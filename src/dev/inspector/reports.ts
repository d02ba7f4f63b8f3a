import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import type { CallRecord } from "./messages.ts";

export interface Reports {
  /** Where `inDevelopment` sends its records. */
  url: string;
  close(): void;
}

/** Listens on loopback for the calls that a framework's server reports. The path is a secret, so that no web page can add any. */
export async function listenForReports(onRecord: (record: CallRecord) => void): Promise<Reports> {
  const path = `/${randomUUID()}`;
  const server = createServer((request, response) => {
    if (request.url !== path) return void response.writeHead(404).end();
    json(request)
      .then((record) => onRecord(record as CallRecord))
      .then(
        () => response.writeHead(204).end(),
        () => response.writeHead(400).end(),
      );
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  server.on("connection", (socket) => socket.unref());
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`,
    close: () => server.close().closeAllConnections(),
  };
}
