/** The app that `gen openapi` describes, here and in test/full/openapi.test.ts. Every JSDoc has the word PRIVATE. */
export const OPENAPI_APP = {
  "package.json": '{ "name": "shop", "version": "1.2.3", "type": "module" }',
  "pu-239.config.ts": 'export default { roots: ["src/main.ts"], handler: { json: true } };',
  "src/other.ts": `
    import { server } from "pu-239";
    export const twin = server(async (): Promise<string> => "other");
    export const moved = server(async (): Promise<string> => "other");`,
  "src/queries.server.ts": `
    /** Declared in a PRIVATE file. */
    export async function countAll(): Promise<number> { return NaN; }`,
  "src/signup.ts": `
    import { writeFileSync } from "node:fs";
    import { server } from "pu-239";
    import { procedure } from "pu-239/server";
    import * as v from "valibot";
    import { z } from "zod";

    server.setup(() => writeFileSync("set-up", ""));
    const Category = z.object({ name: z.string().min(1), get children() { return z.array(Category).max(2); } });
    const Account = z.object({
      email: z.email().describe("Where receipts go"),
      age: z.int().min(18).nullable(),
      born: z.date().optional(),
      tags: z.array(z.string().max(3)).max(2).default([]),
      pay: z.discriminatedUnion("by", [
        z.object({ by: z.literal("card"), number: z.string().regex(/^[0-9]+$/).startsWith("4") }),
        z.object({ by: z.literal("invoice"), number: z.string().length(2) }),
      ]),
      category: Category.optional(),
    });
    export const signUp = server(procedure.input(Account).handler(async ({ input }): Promise<string> => input.email));
    export const rename = server(procedure.input(v.pipe(v.string(), v.minLength(2))).handler(async () => {}));
    const timed = <F extends (input: string) => unknown>(fn: F) => ((input: string) => fn(input)) as F;
    export const search = server(timed(procedure.input(z.string().min(2)).handler(async () => {})));`,
  "src/main.ts": `
    import { RpcError, server, type u8, type u32, type u64, type Upload } from "pu-239";
    import { countAll } from "./queries.server.ts";
    export * as other from "./other.ts";
    export * from "./signup.ts";

    interface Note { id: u32; text: string; at: Date; views?: u64 }
    interface Tree { label: string; children: Tree[] }
    interface Page<T> { items: T[] }
    type Shape = { kind: "circle"; radius: u8 } | { kind: "box"; sides: [u8, u8] };
    const rows: { id: u8; owner: { name: string } }[] = [];
    const logged = <F>(fn: F): F => fn;

    /**
     * Saves a PRIVATE
     * note.
     *
     * See {@link getNote}.
     * @param note - What to save
     * @returns The saved note
     * @deprecated Use drafts.
     */
    // A comment for a linter.
    export const addNote = server(async (note: Note, pinned?: boolean): Promise<Note> => note);
    export const getNote = server(async (id: u32): Promise<Note> => { throw new RpcError("not_found", "No note", { id }); });
    export const mirror = server(async (tree: Tree): Promise<Tree> => tree);
    export const grow = server(async (shape: Shape): Promise<Shape> => shape);
    export const trees = server(async (): Promise<Page<Tree>> => ({ items: [] }));
    export const shapes = server(async (): Promise<Page<Shape>> => ({ items: [] }));
    export const guessed = server(async () => ({ row: rows[0], ids: [rows[0]?.id] }));
    export const count = server(countAll);
    export const given = server(async (...all: [first: string, second?: u8, ...rest: u8[]]): Promise<unknown[]> => all);
    /** A wrapped PRIVATE stub. */
    export const wrapped = logged(server(async () => {}));
    export const cart = { /** A PRIVATE property. */ total: server(async (): Promise<u8> => 5) };
    export const größe = server(async (): Promise<u8> => 1);
    export const twin = server(async (): Promise<string> => "main");
    export const moved = server(async (): Promise<string> => "main", { id: "moved" });
    export const nameless = [server(async (): Promise<u8> => 1), server(async (): Promise<u8> => 2)];
    export const guarded = server(async () => {}, {
      maxBodyBytes: 16,
      use: () => { throw new RpcError("unauthenticated", "Sign in"); },
    });
    const one = 1, /** A PRIVATE function with no stub. */ unused = server(async () => {}), two = 2;
    export const three = one + two;
    export const ticks = server(async function* () { yield 1; });
    export const attach = server(async (file: Upload) => {});
    export const framed = server(async (line: [u8, ...string[], u8]) => {});`,
};
