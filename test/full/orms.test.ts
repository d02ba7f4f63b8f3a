/** The first queries that an app writes with each ORM, on the real packages, with their results returned untouched. */
import { cpSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { buildBoth, buildError, type Built } from "../support/compile.ts";
import { createProject, mustRun, type Project } from "../support/project.ts";

const FOLDER = join(import.meta.dirname, "type-libraries");
const PACKAGES =
  `@prisma/client @prisma/adapter-libsql @libsql/client libsql drizzle-orm kysely typeorm mongoose mongodb
  bson dayjs zod`.split(/\s+/);
const TSCONFIG = {
  compilerOptions: {
    module: "preserve",
    target: "es2022",
    experimentalDecorators: true,
    useDefineForClassFields: false,
    types: ["node"],
  },
};

let project: Project;
let built: Built;

beforeAll(async () => {
  project = createProject({ "tsconfig.json": JSON.stringify(TSCONFIG) }, ["@types/node"]).link(
    PACKAGES,
    FOLDER,
  );
  cpSync(join(FOLDER, "orms/fixtures"), project.path("src"), { recursive: true });
  // Prisma would download its engine for migrations, which generating never runs, unless it is told of one.
  await mustRun(
    process.execPath,
    [join(FOLDER, "node_modules/prisma/build/index.js"), "generate", "--schema", "src/schema.prisma"],
    project.root,
    { CHECKPOINT_DISABLE: "1", PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
  );
  built = await buildBoth(project, { plugin: { types: "src/wire.ts", serverTypes: "src/wire.server.ts" } });
}, 180_000);

test("the browser gets no driver", () => {
  expect(built.clientText.match(/MongoClient|getPrismaClient|libsql|DataSource/)?.[0]).toBeUndefined();
});

test("Prisma", async () => {
  const { prisma, Prisma } = built.client;
  const given = {
    name: "Ann",
    joined: new Date(5000),
    settings: { tabs: [1, null] },
    avatar: Uint8Array.of(1),
  };
  const user = { ...given, id: 1, role: "USER" };
  const total = new Prisma.Decimal("0.1");
  const order = { id: 1, total, serial: 2n ** 40n, userId: 1 };
  expect(await prisma.create(given)).toStrictEqual(user);
  expect(await prisma.createOrder(order)).toStrictEqual(order);
  expect([await prisma.findUnique(1), await prisma.findUnique(2)]).toStrictEqual([user, null]);
  expect([await prisma.first("Ann"), await prisma.first("Bo")]).toStrictEqual([user, undefined]);
  expect(await prisma.include()).toStrictEqual([{ ...user, orders: [order], _count: { orders: 1 } }]);
  expect(await prisma.select()).toStrictEqual([{ total, user: { name: "Ann" } }]);
  expect(await prisma.aggregate(1)).toStrictEqual({ _sum: { total }, _count: 1 });
  expect(await prisma.aggregate(2)).toStrictEqual({ _sum: { total: null }, _count: 0 });
  expect(await prisma.groupBy()).toStrictEqual([{ userId: 1, _max: { serial: order.serial } }]);
  expect(await prisma.updateJson(1, [{ a: "b" }])).toStrictEqual({ settings: [{ a: "b" }] });
  await expect(prisma.updateJson(1, { a: () => {} })).rejects.toMatchObject({ code: "invalid_argument" });
  expect(await prisma.raw()).toStrictEqual([{ name: "Ann" }]);
  expect(await prisma.deleteMany()).toStrictEqual({ count: 1 });
  for (const settings of [Prisma.JsonNull, Prisma.DbNull])
    expect(await prisma.create({ ...given, settings })).toMatchObject({ settings: null });
});

test("Drizzle", async () => {
  const { drizzle } = built.client;
  const user = { id: 1, name: "Ann", settings: { tabs: [1] } };
  const at = new Date(5000);
  expect(await drizzle.insert(user)).toStrictEqual([user]);
  for (const id of [1, 2]) expect(await drizzle.run({ userId: id, at })).toStrictEqual({ id });
  expect([await drizzle.one(1), await drizzle.one(2)]).toStrictEqual([user, null]);
  expect(await drizzle.findFirst(1)).toStrictEqual({ ...user, posts: [{ id: 1, userId: 1, at }] });
  expect(await drizzle.findFirst(2)).toBeUndefined();
  for (const query of [drizzle.orphans, drizzle.leftJoin])
    expect(await query()).toStrictEqual([
      { id: 1, user },
      { id: 2, user: null },
    ]);
  expect(await drizzle.aggregate(1)).toStrictEqual([{ posts: 1, mean: "1", last: at }]);
  expect(await drizzle.aggregate(3)).toStrictEqual([{ posts: 0, mean: null, last: null }]);
  expect(await drizzle.groupBy()).toStrictEqual([1, 2].map((userId) => ({ userId, posts: 1 })));
  expect([await drizzle.update(1, "Bo"), await drizzle.update(2, "Bo")]).toStrictEqual([
    { ...user, name: "Bo" },
    undefined,
  ]);
  expect(await drizzle.remove()).toStrictEqual([{ id: 1 }, { id: 2 }]);
});

test("Kysely", async () => {
  const { kysely } = built.client;
  const person = { id: 1, name: "Ann", tags: ["a"] };
  expect(await kysely.insert({ name: "Ann", tags: '["a"]' })).toStrictEqual([person]);
  for (const id of [1, 2])
    expect(await kysely.insertResult({ ownerId: id, age: 7 })).toStrictEqual({
      insertId: BigInt(id),
      numInsertedOrUpdatedRows: 1n,
    });
  expect([await kysely.takeFirst(1), await kysely.takeFirst(2)]).toStrictEqual([person, undefined]);
  expect(await kysely.leftJoin()).toStrictEqual(["Ann", null].map((name) => ({ age: 7, name })));
  expect(await kysely.children()).toStrictEqual([{ name: "Ann", pets: [{ age: 7 }] }]);
  expect(await kysely.parent()).toStrictEqual([{ owner: { name: "Ann" } }, { owner: null }]);
  expect([await kysely.aggregate(1), await kysely.aggregate(3)]).toStrictEqual([
    { pets: 1, oldest: 7 },
    { pets: 0, oldest: null },
  ]);
  expect(await kysely.raw()).toStrictEqual({ rows: [{ one: 1 }] });
  expect(await kysely.update({ name: "Bo" })).toStrictEqual({ numUpdatedRows: 1n });
  expect(await kysely.remove()).toStrictEqual([{ numDeletedRows: 2n }]);
});

test("TypeORM", async () => {
  const { typeorm } = built.client;
  const ann = { id: 1, name: "Ann", settings: { theme: "dark" } };
  const bo = { id: 2, name: "Bo", settings: null };
  expect(await typeorm.save({ name: "Ann", settings: ann.settings })).toStrictEqual(ann);
  expect(await typeorm.save({ name: "Bo" })).toStrictEqual(bo);
  expect(await typeorm.insert(300, 1)).toMatchObject({ identifiers: [{ id: 1 }] });
  expect([await typeorm.findOneBy(1), await typeorm.findOneBy(3)]).toStrictEqual([ann, null]);
  expect(await typeorm.relations()).toStrictEqual([
    { ...ann, books: [{ id: 1, pages: 300 }] },
    { ...bo, books: [] },
  ]);
  expect(await typeorm.select()).toStrictEqual([{ name: "Ann" }, { name: "Bo" }]);
  expect(await typeorm.findAndCount()).toStrictEqual([[{ id: 1, pages: 300, author: ann }], 1]);
  expect([await typeorm.sum(1), await typeorm.sum(2)]).toStrictEqual([300, null]);
  expect(await typeorm.raw()).toStrictEqual([{ books: 1 }]);
  expect(await typeorm.update(1, "Cy")).toMatchObject({ affected: 1 });
  expect(await typeorm.remove(1)).toMatchObject({ affected: 1 });
});

test("Mongoose, with ids from bson in the browser and from the driver on the server", async () => {
  const { mongoose, ObjectId } = built.client;
  const [id, team, unknown] = ["1", "2", "3"].map((digit) => new ObjectId(digit.repeat(24)));
  const times = { born: new Date(1), createdAt: new Date(2), updatedAt: new Date(3) };
  const member = {
    _id: id,
    name: "Ann",
    tags: ["a"],
    links: [{ _id: team, url: "/" }],
    extra: { a: [1] },
    team,
    ...times,
    __v: 0,
  };
  expect(await mongoose.find()).toStrictEqual([member]);
  for (const query of [mongoose.findById, mongoose.findAndUpdate])
    expect([await query(id), await query(unknown)]).toStrictEqual([member, null]);
  expect(await mongoose.populate()).toStrictEqual({ ...member, team: { title: "Red" } });
  expect(await mongoose.create("Blue")).toStrictEqual({ _id: expect.any(ObjectId), title: "Blue", __v: 0 });
  expect(await mongoose.toObject()).toStrictEqual(member);
  expect(await mongoose.count()).toBe(1);
  expect(await mongoose.aggregate()).toStrictEqual([{ _id: id, members: 1 }]);
  expect(await mongoose.updateOne(id)).toMatchObject({ modifiedCount: 1, upsertedId: null });
  expect(await mongoose.deleteOne(id)).toStrictEqual({ acknowledged: true, deletedCount: 1 });
  expect(await mongoose.isDrivers(id)).toBe(true);
});

test("Day.js, and Zod's issues", async () => {
  const { dayjs, nextDay, issues } = built.client;
  expect((await nextDay(dayjs("2026-01-31"))).format("YYYY-MM-DD")).toBe("2026-02-01");
  expect(await issues({ name: "Ann", tags: [], id: 1 })).toBeUndefined();
  expect(await issues({ name: "A", tags: ["c"], id: true })).toMatchObject([
    { code: "too_small", path: ["name"], minimum: 2 },
    { code: "invalid_value", path: ["tags", 0], values: ["a", "b"] },
    { code: "invalid_union", path: ["id"], errors: [[{ expected: "string" }], [{ expected: "number" }]] },
  ]);
});

test.each([
  ['import { ObjectId as Own } from "mongodb";', /driver "mongodb"[^]*from "bson"/],
  [
    'import { Prisma } from "./generated/client.ts"; const Own = Prisma.Decimal;',
    /driver "@prisma\/client\/runtime\/client"[^]*runtime\/index-browser/,
  ],
])("%s in the types module fails the build, and names the import to use", async (line, message) => {
  project.write({
    "src/driver.ts": `${line} import { wireType } from "pu-239";
      export const own = wireType(Own, { encode: String, decode: (text) => new Own(text) });`,
    "src/small.ts": 'import { server } from "pu-239"; export const one = server(async () => 1);',
  });
  expect(await buildError(project, { entry: "src/small.ts", plugin: { types: "src/driver.ts" } })).toMatch(
    message,
  );
});

test("with no serverTypes, the test of bson's ObjectId takes the driver's ids", async () => {
  project.write({
    "src/ids.ts": `import { ObjectId as DriverId } from "mongodb"; import { server } from "pu-239";
      export { ObjectId } from "bson";
      export const echo = server(async (id: DriverId) => ({ id: new DriverId(id), isDrivers: id instanceof DriverId }));`,
  });
  const { client } = await buildBoth(project, { entry: "src/ids.ts", plugin: { types: "src/wire.ts" } });
  const id = new client.ObjectId("1".repeat(24));
  expect(await client.echo(id)).toStrictEqual({ id, isDrivers: false });
});
