/** A Nitro plugin. It runs the app's `server.setup` calls as the server starts, and not only at the first call. */
import api from "pu-239/api";

export default function start(): void {
  api.ready().catch((error: unknown) => {
    console.error(error);
    // Nitro does not wait for a plugin, so this is the only way to keep the server from running without its set-up.
    if (process.env.NODE_ENV === "production") process.exit(1);
  });
}
