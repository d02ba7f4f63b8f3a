// The yardstick: it reads no body, and sends a fixed reply.
import { greet } from "./shared.js";

const REPLY = JSON.stringify(greet({ name: "world", count: 1 }));
const HEADERS = { "content-type": "application/json", "content-length": REPLY.length };

export function sendReply(response) {
  response.writeHead(200, HEADERS).end(REPLY);
}

export function serve(server) {
  server.on("request", (_request, response) => sendReply(response));
}

export function http(url) {
  return {
    greet: async (name, count) =>
      (await fetch(url, { method: "POST", body: JSON.stringify([name, count]) })).json(),
  };
}
