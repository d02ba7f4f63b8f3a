/** An app with a form function for each kind of field, and the ways to post to it. */
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject } from "../support/project.ts";

/** The parameter of each function that only records what it was given. */
const PARAMETERS = {
  text: "{ title: string; note?: string; nick: string | null }",
  numbers: "{ price: number; count?: u8; big?: bigint; id?: u64; ratio?: f32 }",
  boxes: "{ on: boolean; maybe?: boolean; terms?: true }",
  consent: "{ terms: true }",
  dates: "{ at: Date; until?: Date }",
  choices:
    '{ color: "red" | "green"; stars?: 1 | 2 | 3; level?: Level; size?: number | "auto"; code?: string | number }',
  others: "{ site?: URL; width?: `${number}px`; initial?: char; price?: Money; raw?: unknown }",
  payment:
    '{ name: string } & ({ kind: "card"; number: string; cvc: number } | { kind: "bank"; iban: string })',
  gift: "{ gift: true; message: string } | { gift: false }",
  lists: "{ tags: string[]; ids?: Set<number>; days?: boolean[]; point?: [number, number] }",
  nested: "{ links: { url: string; rank?: number }[]; address?: { city: string; zip: number } }",
  grid: "{ seats: { a: boolean; b: boolean }[]; raw: unknown[]; marks: (number | null)[] }",
  records: "{ counts: Record<string, number>; constructor?: string }",
  files: "{ avatar: File; extra?: Blob; photos: File[] }",
  nothing: "Record<string, never>",
};

const MAIN = `
  import { redirect, RpcError, server, type char, type f32, type u64, type u8 } from "pu-239";
  import { context, procedure } from "pu-239/server";
  import { z } from "zod";
  import type { Money } from "./types.ts";

  enum Level { Low, High }

  ${Object.entries(PARAMETERS)
    .map(([name, type]) => `export const ${name} = server(async (input: ${type}) => {}, { form: true });`)
    .join("\n")}

  export const upload = server(procedure.input(z.object({ picture: z.file().mime("image/png", "Not a PNG") })).handler(async ({ input }) => input.picture.name), { form: true });

  export const plain = server(async (input: { title: string }) => input.title);
  export const small = server(async (input: { tags: string[] }) => {}, { form: true, maxBodyBytes: 100 });

  export const act = server(async ({ does, to = "/" }: { does: "sign-in" | "refuse" | "crash"; to?: string }) => {
    if (does === "refuse") throw new RpcError("conflict", to + " is taken");
    if (does === "crash") throw new Error("SECRET");
    context().cookies.set("session", "abc");
    throw redirect(to);
  }, { form: true });

  export const signUp = server(
    procedure
      .use(() => {
        if (context().headers.has("x-stranger")) throw new RpcError("unauthenticated", "Sign in first");
        return { by: "admin" };
      })
      .input(z.object({
        name: z.string().trim().min(2, "Too short"),
        age: z.coerce.number().min(18, "Too young"),
        links: z.array(z.object({ url: z.url("Not a link") })),
      }))
      .handler(async ({ input, by }) => ({ ...input, by })),
    { form: true },
  );
`;

const TYPES = `
  import { wireType } from "pu-239";
  export class Money {
    constructor(readonly cents: number) {}
  }
  export const money = wireType(Money, {
    encode: ({ cents }) => (cents / 100).toFixed(2),
    decode(text: string) {
      if (!/^\\d+\\.\\d\\d$/.test(text)) throw new Error("it needs two decimals");
      return new Money(Math.round(Number(text) * 100));
    },
  });
`;

export function buildFormsApp(): Promise<Built> {
  const config = 'export default { endpoint: "/rpc", types: "./src/types.ts" };';
  return buildBoth(
    createProject({ "src/main.ts": MAIN, "src/types.ts": TYPES, "pu-239.config.ts": config }, ["zod"]),
  );
}

/** A query string, or pairs where there are files. */
export type Fields = string | [string, string | File][];

export function formData(fields: Fields): FormData {
  const data = new FormData();
  for (const [name, value] of typeof fields === "string" ? new URLSearchParams(fields) : fields)
    data.append(name, value);
  return data;
}
