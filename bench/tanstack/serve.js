import { FastResponse, toNodeHandler } from "srvx/node";

export async function serve(server) {
  // It spares the Node adapter a web stream for each response.
  globalThis.Response = FastResponse;
  const { default: app } = await import("./dist/server/server.js");
  server.on("request", toNodeHandler(app.fetch));
}
