/** Types that real libraries infer, with values that those libraries make. */
import { cpSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { buildBoth, type Built } from "../support/compile.ts";
import { createProject } from "../support/project.ts";

const FOLDER = join(import.meta.dirname, "type-libraries");
const PACKAGES = [
  "drizzle-orm",
  "kysely",
  "zod",
  "valibot",
  "arktype",
  "decimal.js",
  "temporal-polyfill",
  "sql.js",
  "@types/sql.js",
];

let built: Built;

beforeAll(async () => {
  const project = createProject({}, ["@types/node"]).link(PACKAGES, FOLDER);
  cpSync(join(FOLDER, "fixtures"), project.path("src"), { recursive: true });
  built = await buildBoth(project, { plugin: { types: "src/wire.ts" } });
});

const layoutOf = (name: string) => built.manifest.functions.find((fn) => fn.name === name);

test("the browser gets none of the server's libraries", () => {
  expect(
    built.clientText.match(/drizzle-orm|from "(kysely|zod|valibot|arktype)|sql\.js|create table/gi),
  ).toBeNull();
});

test("Drizzle: inserts, joins, and rows with relations", async () => {
  const { addUser, addPost, usersWithPosts, joined, findUser } = built.client;
  const given = { name: "Ann", joined: new Date(5000), settings: { theme: "dark", tabs: [1] } };
  const user = { ...given, id: 1, role: "user", active: true, avatar: null };
  expect(await addUser(given)).toStrictEqual(user);
  expect(await joined()).toStrictEqual([{ users: user, posts: null }]);
  await addPost({ authorId: 1, title: "Hi" });
  expect(await usersWithPosts()).toStrictEqual([
    { name: "Ann", loud: "ANN", posts: [{ id: 1, authorId: 1, title: "Hi", author: { role: "user" } }] },
  ]);
  expect([await findUser(1), await findUser(2)]).toStrictEqual([user, undefined]);
  await expect(addUser({ ...given, role: "root" })).rejects.toThrow('at user.role expected "admin" | "user"');
});

test("Drizzle: the row type of a Postgres table", async () => {
  const row = {
    id: "u",
    big: 1n,
    price: "1.50",
    tags: ["a"],
    data: { any: [1] },
    mood: "sad",
    at: new Date(1),
    place: [1, 2],
  };
  expect(await built.client.echoEvent(row)).toStrictEqual(row);
});

test("Kysely: selections, aliases, aggregates, nested JSON and insertable rows", async () => {
  const { addPerson, people } = built.client;
  expect(await addPerson({ name: "Bo", kind: "cat" })).toStrictEqual({
    id: 1,
    name: "Bo",
    kind: "cat",
    age: null,
  });
  expect(await people()).toStrictEqual([{ called: "Bo", age: null, total: 1, friends: [{ id: 1 }] }]);
  await expect(addPerson({ name: "Bo" })).rejects.toThrow("at person.kind expected");
});

test.each(["zod", "valibot", "ark"])(
  "%s: its input type goes in, and its output type comes out",
  async (name) => {
    const input = {
      id: "a",
      age: "7",
      shape: { kind: "line", length: 2 },
      tags: ["x"],
      scores: { a: 1 },
      pair: [1, "b"],
      at: new Date(1),
      note: null,
      tree: { children: [{ children: [] }] },
    };
    expect(await built.client[name](input)).toStrictEqual({ ...input, age: 7, role: "user" });
    const asProcedure = built.client[`${name}Procedure`];
    expect(await asProcedure(input)).toStrictEqual({ ...input, age: 7, role: "user" });
    expect(layoutOf(`${name}Procedure`).arguments).toEqual(layoutOf(name).arguments);
    await expect(asProcedure({ ...input, tags: [] })).rejects.toMatchObject({
      data: { issues: [{ path: ["tags"] }] },
    });
    await expect(built.client[name]({ ...input, shape: { kind: "oval" } })).rejects.toThrow(
      "at input.shape.kind",
    );
    const kinds = Object.fromEntries(
      layoutOf(name).result.fields.map(({ name: field, layout }) => [field, layout.kind]),
    );
    expect(kinds).toMatchObject({
      id: "string",
      age: "f64",
      role: "union",
      at: "date",
      note: "option",
      pair: "tuple",
    });
  },
);

test("decimal.js and Temporal, as registered classes", async () => {
  const { Decimal, Temporal, invoice } = built.client;
  const { total, due } = await invoice(
    [new Decimal("0.1"), new Decimal("0.2")],
    Temporal.PlainDate.from("2026-01-31"),
  );
  expect([total instanceof Decimal, String(total)]).toEqual([true, "0.3"]);
  expect([due instanceof Temporal.PlainDate, String(due)]).toEqual([true, "2026-02-28"]);
  const instant = Temporal.Instant.fromEpochNanoseconds(1n);
  expect((await built.client.echoTime(instant)).equals(instant)).toBe(true);
});
