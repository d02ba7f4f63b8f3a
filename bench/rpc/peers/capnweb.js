import { newHttpBatchRpcSession, newWebSocketRpcSession, nodeHttpBatchRpcResponse, RpcTarget } from "capnweb";
import { WebSocket, WebSocketServer } from "ws";
import { greet, greetInput, USERS } from "./shared.js";

// It looks for the global, which Node 20 lacks.
globalThis.WebSocket ??= WebSocket;

class Api extends RpcTarget {
  greet(name, count) {
    return greet(greetInput.parse({ name, count }));
  }

  users() {
    return USERS;
  }
}

export function serve(server) {
  const api = new Api();
  server.on("request", (request, response) => nodeHttpBatchRpcResponse(request, response, api));
  new WebSocketServer({ server }).on("connection", (socket) => newWebSocketRpcSession(socket, api));
}

export function http(url) {
  return {
    greet: (name, count) => newHttpBatchRpcSession(url).greet(name, count),
    users: () => newHttpBatchRpcSession(url).users(),
  };
}

/** A session is one batch, so each turn's calls get a new one. */
export function batch(url) {
  let session;
  const current = () => {
    if (!session) queueMicrotask(() => (session = undefined));
    return (session ??= newHttpBatchRpcSession(url));
  };
  return { greet: (name, count) => current().greet(name, count) };
}

export function websocket(url) {
  const socket = new WebSocket(url.replace("http", "ws"));
  const session = newWebSocketRpcSession(socket);
  return { greet: (name, count) => session.greet(name, count), close: () => socket.close() };
}
