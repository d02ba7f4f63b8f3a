// Registered and called as the code that Telefunc's own bundler plugins generate does it.
import { greet, USERS } from "./shared.js";

const FILE = "/api.telefunc.js";

export async function serve(server) {
  const [{ __decorateTelefunction, shield }, { Telefunc }] = await Promise.all([
    import("telefunc"),
    import("telefunc/node"),
  ]);
  const onGreet = shield([shield.type.string, shield.type.number], async (name, count) =>
    greet({ name, count }),
  );
  __decorateTelefunction(onGreet, "onGreet", FILE, "/");
  __decorateTelefunction(
    shield([], async () => USERS),
    "onUsers",
    FILE,
    "/",
  );
  const telefunc = new Telefunc();
  server.on("request", (req, res) => telefunc.serve({ req, res }));
}

export async function http(url) {
  const { __remoteTelefunctionCall, config } =
    await import("../../node_modules/telefunc/dist/client/index.js");
  // Its client refuses to run where there is no window, and the other clients must not see one.
  const call = (name, args) => {
    globalThis.window = { scrollY: 0, location: new URL(url) };
    try {
      return __remoteTelefunctionCall(FILE, name, args);
    } finally {
      delete globalThis.window;
    }
  };
  Object.assign(config, { telefuncUrl: `${url}/_telefunc`, fetch: (...request) => fetch(...request) });
  return { greet: (...args) => call("onGreet", args), users: () => call("onUsers", []) };
}
