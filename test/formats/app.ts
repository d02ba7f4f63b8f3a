/** The app that is called in JSON, in another format and from the command line. */
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import { onCleanup } from "../support/project.ts";

export const APP = {
  "src/types.ts": `
    import { wireType } from "pu-239";
    export class Price {
      constructor(readonly text: string) { if (!/^[\\d.]+$/.test(text)) throw new Error("not a price"); }
    }
    export const price = wireType(Price, { encode: (own) => own.text, decode: (text) => new Price(text) });`,
  "src/other.ts": `
    import { server } from "pu-239";
    export const twin = server(async () => "other");`,
  "src/main.ts": `
    import { RpcError, server, type u8, type u64, type Upload } from "pu-239";
    import { context } from "pu-239/server";
    import { Price } from "./types.ts";
    export { Price };
    export * as other from "./other.ts";

    interface Value {
      small?: u8; big?: u64; at?: Date; bytes?: Uint8Array; note?: string | null; either?: string | Date;
      map?: Map<string, u8>; set?: Set<bigint>; counts?: Record<string, number>; price?: Price; any?: unknown;
      shapes?: ({ kind: "circle"; radius: number } | { kind: "dot" })[]; url?: URL;
    }
    type Nested = Nested[];

    export const greet = server(async (name: string, times?: u8) => ("Hello, " + name).repeat(times ?? 1));
    export const echo = server(async (value: Value) => value);
    export const offers = server(async (values: (Price | string)[]) => ({ values, own: values.map((one) => one instanceof Price) }));
    export const ends = server(async (...all: [u8, ...boolean[], u8]) => all);
    export const twin = server(async () => "main");
    export const cart = { total: server(async () => 5) };
    export const account = server(async (): Promise<{ name: string }> => ({ name: "\\ud800", hash: "SECRET" }) as { name: string });
    export const depth = server(async (value: Nested) => JSON.stringify(value).length / 2);
    export const units = server(async (values: null[]) => values.length);
    export const cached = server(async (n: u8) => n + 1, { cache: { maxAge: 60 } });
    export const guarded = server(async () => {}, {
      use: (call, next) => {
        if (!call.headers.has("authorization")) throw new RpcError("unauthenticated", "Sign in");
        return next();
      },
    });
    export const header = server(async (name: string) => context().headers.get(name));
    export const refuse = server(async () => { throw new RpcError("conflict", "Taken", { at: new Date(0), n: 5n }); });
    export const lie = server(async () => "SECRET" as unknown as number);
    export const count = server(async function* (to: u8) {
      for (let n = 1; n <= to; n++) yield { n, at: new Date(n) };
    });
    export const save = server(async (folder: string, file: Upload) =>
      [folder, file.name, file.size, await new Response(file.stream()).text()].join());`,
};

/** Serves on a free port until the file's last test, and gives the endpoint's URL. */
export async function listen(handler: RequestListener & { upgrade?: any }): Promise<string> {
  const server = createServer(handler);
  if (handler.upgrade) server.on("upgrade", handler.upgrade);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onCleanup(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as any).port}/api`;
}
