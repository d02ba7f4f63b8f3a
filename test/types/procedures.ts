import { server, type ServerFunction } from "pu-239";
import { procedure, type Middleware } from "pu-239/server";
import * as v from "valibot";
import { expectTypeOf } from "vitest";
import { z } from "zod";

interface User {
  id: number;
  role: "admin" | "member";
}
declare const user: User;

// Steps chain, and each sees what those before it added.
const authed = procedure.use(async () => ({ user }));
const inTeam = authed.use((values) => ({ team: String(values.user.id) })).use(() => {});
inTeam.handler((values) => expectTypeOf(values).toEqualTypeOf<{ user: User; team: string }>());
// @ts-expect-error no step has added a team
authed.handler(({ team }) => team);
// @ts-expect-error there is no input
authed.handler(({ input }) => input);

// A later value replaces an earlier one, and one that is only sometimes added is optional.
procedure
  .use(() => ({ user: user as User | null }))
  .use((values) => ({ user: values.user! }))
  .handler((values) => expectTypeOf(values).toEqualTypeOf<{ user: User }>());
authed
  .use(async (values) => (values.user.id ? { team: "a", user: null } : undefined))
  .handler((values) => expectTypeOf(values).toEqualTypeOf<{ user: User | null; team?: string }>());
procedure
  .use((): { kind: "user"; user: User } | { kind: "guest" } => ({ kind: "guest" }))
  .use(() => ({ at: new Date() }))
  .handler((values) => values.kind === "user" && expectTypeOf(values.user).toEqualTypeOf<User>());

// @ts-expect-error a step refuses by throwing
authed.use((values) => values.user.role === "admin");
// @ts-expect-error null is no object of values
procedure.use(async (): Promise<User | null> => null);
declare const middleware: Middleware;
// @ts-expect-error middleware is not a step
procedure.use(middleware);

// A procedure needs no input.
const me = server(authed.handler((values) => values.user));
expectTypeOf(me).toEqualTypeOf<ServerFunction<[], Promise<User>>>();
// @ts-expect-error it takes no argument
void me(1);

// The caller passes the schema's input, and the handler gets its output.
const Note = z.object({
  tags: z.string().transform((text) => text.split(",")),
  stars: z.number().default(3),
  page: z.coerce.number(),
});
const add = server(
  authed.input(Note).handler(async (values) => {
    expectTypeOf(values).toEqualTypeOf<{ user: User; input: z.output<typeof Note> }>();
    return values.input.tags;
  }),
  { batch: false },
);
expectTypeOf(add).parameters.toEqualTypeOf<[input: z.input<typeof Note>]>();
expectTypeOf(add).returns.toEqualTypeOf<Promise<string[]>>();
// @ts-expect-error the caller passes text
void add({ tags: ["a"], page: 1 });
// @ts-expect-error the argument is missing
void add();

const length = v.pipe(
  v.string(),
  v.transform((text) => text.length),
);
expectTypeOf(server(procedure.input(length).handler(({ input }) => input))).toEqualTypeOf<
  ServerFunction<[input: string], Promise<number>>
>();
expectTypeOf(server(procedure.input(z.number().default(1)).handler(({ input }) => input))).toEqualTypeOf<
  ServerFunction<[input?: number | undefined], Promise<number>>
>();

// A step after `input` sees it.
authed.input(length).use(({ input }) => void expectTypeOf(input).toBeNumber());
// @ts-expect-error there is one input
authed.input(length).input(Note);
// @ts-expect-error this is no schema
authed.input({ text: "" });

// A generator gives a stream.
const ticks = server(
  authed.input(length).handler(async function* ({ input }) {
    yield new Date(input);
  }),
);
expectTypeOf(ticks).returns.toEqualTypeOf<AsyncIterable<Date>>();
