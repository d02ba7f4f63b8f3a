// The ceiling: it reads no body, and sends a fixed reply.
import { greet } from "./shared.js";

export function serve(server) {
  const reply = JSON.stringify(greet({ name: "world", count: 1 }));
  const headers = { "content-type": "application/json", "content-length": reply.length };
  server.on("request", (_request, response) => response.writeHead(200, headers).end(reply));
}

export function http(url) {
  return {
    greet: async (name, count) =>
      (await fetch(url, { method: "POST", body: JSON.stringify([name, count]) })).json(),
  };
}
