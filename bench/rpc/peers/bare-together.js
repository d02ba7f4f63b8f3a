// The bare server, with the one trick of ours that needs no library: a turn's replies are written together.
import { writeTogether } from "../../../dist/server/node/together.js";
import { sendReply } from "./bare.js";

export { http } from "./bare.js";

export function serve(server) {
  server.on("request", (_request, response) => writeTogether(sendReply, response));
}
