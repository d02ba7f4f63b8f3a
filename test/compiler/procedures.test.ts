/** Procedures, from the source to a call: what each side gets, and what runs in which order. */
import { configure } from "pu-239/client";
import { procedure } from "pu-239/server";
import { beforeAll, beforeEach, expect, test, vi } from "vitest";
import { z } from "zod";
import { contentsOf } from "../../dist/server/core/api.js";
import { inputSchemaOf } from "../../dist/server/core/procedure.js";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject } from "../support/project.ts";
import { currentIds, openCompiler } from "./open.ts";

const FILES = {
  // A warning fails the build.
  "pu-239.config.ts": "export default { strict: true };",
  "src/auth.server.ts": `
    import { RpcError } from "pu-239";
    import { context, procedure } from "pu-239/server";
    export const authed = procedure.use(async () => {
      await 0;
      const user = context().headers.get("x-user");
      if (!user) throw new RpcError("unauthenticated", "SECRET guard");
      return { user };
    });`,
  "src/shared.ts": `
    import { RpcError } from "pu-239";
    import { z } from "zod";
    import { authed } from "./auth.server";
    export const admin = authed.use(({ user }) => { if (user !== "root") throw new RpcError("forbidden", "SECRET admin"); });
    export const Title = z.string().trim().min(2, "SECRET title");`,
  "src/main.ts": `
    import { RpcError, server } from "pu-239";
    import { context, procedure } from "pu-239/server";
    import * as v from "valibot";
    import { z } from "zod";
    import { authed } from "./auth.server";
    import { admin, Title } from "./shared";

    const NewNote = z.object({
      title: Title,
      tags: z.string().transform((text) => text.split(",")),
      stars: z.number().default(3),
      page: z.coerce.number(),
      links: z.array(z.object({ url: z.url("SECRET url") })).optional(),
    });
    const greeted = authed.use(({ user }) => ({ greeting: "SECRET " + user }));
    export const add = server(greeted.input(NewNote).handler(async ({ input, user, greeting }) => ({ ...input, user, greeting })), { batch: false });
    export const me = server(authed.handler(({ user }) => user));
    export const wipe = server(admin.handler(async () => {}));
    export const viaServer = server(async (title: string) => (await add({ title, tags: "", page: 1 })).user);
    export const free = server(procedure.input(z.string().refine(async (name) => name !== "ann", "taken")).handler(({ input }) => input));
    export const paged = server(procedure.input(z.coerce.number().default(7)).handler(({ input }) => input));
    export const sized = server(procedure.input(v.pipe(v.string(), v.transform((text) => text.length))).handler(({ input }) => input));
    export const owned = server(authed.input(Title).use(({ input, user }) => {
      if (input !== user) throw new RpcError("forbidden", "not yours");
      return { size: input.length };
    }).handler(({ size }) => size));
    export const count = server(authed.input(z.number().max(5)).handler(async function* ({ input, user }) {
      for (let i = 0; i < input; i++) yield [user, context().name, i].join();
    }));

    const rows: { id: number }[] = [];
    const config = { key: "SECRET key" } as const;
    async function first() { return rows[0]; }
    const bodies = { member: procedure.input(Title).handler(async () => rows[0]) };
    export const inferred = server(procedure.handler(async () => rows[0]));
    export const named = server(procedure.handler(first));
    export const member = server(bodies.member);
    export const written = server(procedure.handler(async (): Promise<{ id: number }> => rows[0]));
    export const key = server(procedure.handler(async () => ({ key: config.key, other: rows.length ? null : "SECRET other" })));`,
};

let built: Built;
let client: any;
beforeAll(async () => void ({ client } = built = await buildBoth(createProject(FILES, ["zod", "valibot"]))));
beforeEach(() => configure({ transport: built.api.dispatch }));

const as = (user: string, name: string) => client[name].with({ headers: { "x-user": user } });

test("the browser gets no schema, guard or handler", () => {
  expect(built.clientText).not.toMatch(/SECRET|zod|valibot|procedure|x-user/);
});

test("the caller passes the schema's input, and the handler gets its output and each step's values", async () => {
  expect(await as("ann", "add")({ title: " Hi ", tags: "a,b", page: "2" })).toEqual({
    title: "Hi",
    tags: ["a", "b"],
    stars: 3,
    page: 2,
    user: "ann",
    greeting: "SECRET ann",
  });
  expect(await as("ann", "me")()).toBe("ann");
  expect([await client.paged(), await client.paged("4"), await client.sized("abc")]).toEqual([7, 4, 3]);
});

test("steps run in the order in which they are written, so a guard comes before validation", async () => {
  const bad = { title: "", tags: "", page: 1, links: [{ url: "no" }] };
  await expect(client.add(bad)).rejects.toMatchObject({ code: "unauthenticated" });
  await expect(as("ann", "add")(bad)).rejects.toMatchObject({
    code: "invalid_argument",
    data: {
      issues: [
        { message: "SECRET title", path: ["title"] },
        { message: "SECRET url", path: ["links", 0, "url"] },
      ],
    },
  });
  await expect(as("ann", "wipe")()).rejects.toMatchObject({ code: "forbidden" });
  expect(await as("root", "wipe")()).toBeUndefined();
  expect(await as("ann", "owned")(" ann ")).toBe(3);
  await expect(as("ann", "owned")("bob")).rejects.toMatchObject({ code: "forbidden" });
});

test("a refinement may be asynchronous", async () => {
  expect(await client.free("bob")).toBe("bob");
  await expect(client.free("ann")).rejects.toMatchObject({ code: "invalid_argument", message: "taken" });
});

test("a direct call passes the guard and the schema", async () => {
  expect(await as("ann", "viaServer")("Hi")).toBe("ann");
  await expect(client.viaServer("Hi")).rejects.toMatchObject({ code: "unauthenticated" });
  await expect(as("ann", "viaServer")("")).rejects.toMatchObject({ code: "invalid_argument" });
});

test("a generator is a stream, which its guard and schema can refuse", async () => {
  const all = async (stream: AsyncIterable<unknown>) => {
    const items = [];
    for await (const item of stream) items.push(item);
    return items;
  };
  expect(await all(as("ann", "count")(2))).toEqual(["ann,count,0", "ann,count,1"]);
  await expect(all(client.count(2))).rejects.toMatchObject({ code: "unauthenticated" });
  await expect(all(as("ann", "count")(6))).rejects.toMatchObject({ code: "invalid_argument" });
});

test("a result is inferred or written as its handler's is", async () => {
  expect([await client.inferred(), await client.named(), await client.member("ok")]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(await client.key()).toEqual({ key: "SECRET key", other: "SECRET other" });
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  await expect(client.written()).rejects.toMatchObject({ code: "internal" });
  logged.mockRestore();
});

test("server code can ask for a function's schema", () => {
  const { endpoints } = contentsOf(built.api);
  expect(
    endpoints
      .filter(inputSchemaOf)
      .map(({ name }) => name)
      .toSorted(),
  ).toEqual(["add", "count", "free", "member", "owned", "paged", "sized"]);
});

test("a procedure has the id and the identity of a plain function with its types, whatever its steps", async () => {
  const source = (
    body: string,
  ) => `import { server } from "pu-239"; import { procedure } from "pu-239/server";
    import { z } from "zod"; export const add = server(${body});`;
  const project = createProject({ "src/main.ts": source("async (input: { text: string }) => 1") }, ["zod"]);
  const compiler = openCompiler(project);
  const known = async () => [
    await currentIds(compiler),
    (await compiler.analyze()).manifest().functions[0]!.identity,
  ];
  const plain = await known();
  project.write({
    "src/main.ts": source(
      "procedure.use(() => {}).input(z.object({ text: z.string().min(1) })).handler(() => 2)",
    ),
  });
  expect(await known()).toEqual(plain);
  expect(plain[1]).toMatch(/:add$/);
});

test.each([false, null, [1]])("a step that returns %j stops the call", async (returned) => {
  const handler = vi.fn();
  await expect(procedure.use(() => returned as never).handler(handler)()).rejects.toThrow("throw to refuse");
  expect(handler).not.toHaveBeenCalled();
});

test("a mistake in the chain is named where it is made", () => {
  const loose: any = procedure;
  expect(() => loose.use(undefined)).toThrow("use() takes a function, got undefined");
  expect(() => loose.use((_call: unknown, next: () => void) => next())).toThrow("{ use: middleware }");
  expect(() => loose.input({ text: z.string() })).toThrow("takes a Standard Schema");
  expect(() => loose.input(z.string()).input(z.string())).toThrow("one input()");
});
