/** The entry of `dist/server/serve.js`. `scripts/standalone.js` bundles it with the runtime, and each build copies that. */
import * as nodeModule from "node:module";
import { fileURLToPath } from "node:url";
import { helpOf, parseCommand, type Command } from "../command.ts";
import { print } from "../output.ts";
import { runProgram } from "../program.ts";
import { runServer, serverFlags } from "../run-server.ts";
import { resolve } from "./hooks.ts";

/** `api.js` imports pu-239 by name, so that a server of the user's own shares one copy with it. Here the name leads to ours. */
function useBundledRuntime(): void {
  // Before Node 22.15, hooks can only run in a thread of their own, which is slower to start.
  const { registerHooks } = nodeModule as { registerHooks?: (hooks: { resolve: typeof resolve }) => void };
  if (registerHooks) registerHooks({ resolve });
  else nodeModule.register("./pu-239/hooks.js", import.meta.url);
}

const command: Command = {
  words: "",
  count: [0, 0],
  about: "Serve this build.\nValues in the .env files of the working folder are added to the environment.",
  flags: serverFlags("$HOST, or 127.0.0.1"),
  run(invocation) {
    useBundledRuntime();
    return runServer(fileURLToPath(new URL(".", import.meta.url)), invocation, () => process.env.HOST);
  },
};

const args = process.argv.slice(2);
await runProgram(async () =>
  args.includes("--help") || args.includes("-h")
    ? print(helpOf("", command).replace(/^Usage: .*/, "Usage: node serve.js [options]"))
    : command.run(parseCommand(command, args)),
);
