// An app as people write them: a file for each table, with a row of eleven fields and five functions. It is seeded,
// and no two tables have the same fields, so gzip finds no more to share than it would in a real app.
const TABLES =
  `User Team Project Task Comment Label Invoice Payment Customer Product Order Shipment Review Coupon Category
  Supplier Warehouse Ticket Message Channel Article Author Page Asset Folder Event Venue Booking Room Guest Course Lesson
  Student Grade Quiz Device Sensor Alert Report Dashboard Contract Lead Campaign Contact Company Employee Shift Expense
  Budget Account Transfer Vehicle Route Driver Patient Visit Recipe Survey Webhook Subscription`.split(/\s+/);

/** Columns by their type. */
const COLUMNS = {
  string: `name title slug email code city country currency locale timezone color reference subject body street
    postalCode firstName lastName language sku`,
  "string | null": "description notes phone avatarUrl website summary imageUrl externalId reason nickname",
  number: `ownerId teamId projectId customerId amount quantity price position rating version total weight duration
    capacity score taxRate`,
  "number | null": "parentId assigneeId discount latitude longitude limit",
  boolean: "active archived published verified featured locked isDefault pinned",
  Date: "startsAt endsAt issuedAt",
  "Date | null": "deletedAt dueAt publishedAt lastSeenAt expiresAt",
  "string[]": "tags keywords permissions",
  '"draft" | "open" | "closed"': "status stage",
  '"low" | "normal" | "high"': "priority severity",
  '"private" | "team" | "public"': "visibility",
};
const columns = Object.entries(COLUMNS).flatMap(([type, names]) =>
  names.split(/\s+/).map((name) => [name, type]),
);

function seeded() {
  let seed = 239;
  const random = () => (seed = (seed * 48_271) % 0x7fff_ffff) / 0x7fff_ffff;
  return (choices) => choices[Math.floor(random() * choices.length)];
}

/** The tables of an app with `count` functions, each with its columns. Every other one is sure to have an enum. */
function tablesOf(count) {
  const pick = seeded();
  return TABLES.slice(0, count / 5).map((table, i) => {
    const own = new Set(i % 2 === 0 ? [pick(columns.filter(([, type]) => type.startsWith('"')))] : []);
    while (own.size < 8) own.add(pick(columns));
    return [table, [["id", "number"], ...own, ["createdAt", "Date"], ["updatedAt", "Date"]]];
  });
}

function tableFile(table, fields) {
  return `import { server } from "pu-239";
import { db } from "./db.server";

export interface ${table} { ${fields.map(([name, type]) => `${name}: ${type};`).join(" ")} }
type New${table} = Omit<${table}, "id" | "createdAt" | "updatedAt">;

export const list${table}s = server(async (limit: number, offset?: number): Promise<${table}[]> => db.list("${table}", limit, offset));
export const get${table} = server(async (id: number): Promise<${table} | null> => db.get("${table}", id));
export const create${table} = server(async (input: New${table}): Promise<${table}> => db.create("${table}", input));
export const update${table} = server(async (id: number, changes: Partial<New${table}>): Promise<${table}> => db.update("${table}", id, changes));
export const remove${table} = server(async (id: number): Promise<void> => db.remove("${table}", id));
`;
}

const DB = `const tables: Record<string, Map<number, any>> = {};
const rows = (table: string) => (tables[table] ??= new Map());
let lastId = 0;
export const db = {
  list: (table: string, limit: number, offset = 0) => [...rows(table).values()].slice(offset, offset + limit),
  get: (table: string, id: number) => rows(table).get(id) ?? null,
  create: (table: string, input: object) =>
    rows(table).set(++lastId, { ...input, id: lastId, createdAt: new Date(), updatedAt: new Date() }).get(lastId),
  update: (table: string, id: number, changes: object) => Object.assign(rows(table).get(id), changes),
  remove: (table: string, id: number) => void rows(table).delete(id),
};
`;

/** The files of an app with `count` functions, up to 300. Its entry, main.ts, keeps every stub and starts with `setup`. */
export function tableApp(count, setup = "") {
  const tables = tablesOf(count);
  const stubs = ([table]) => `list${table}s, get${table}, create${table}, update${table}, remove${table}`;
  const pathOf = ([table]) => `src/${table.toLowerCase()}s.ts`;
  const imports = tables.map((table) => `import { ${stubs(table)} } from "./${pathOf(table)}";\n`);
  return {
    "main.ts": `${imports.join("")}${setup}\nObject.assign(globalThis, { stubs: [${tables.map(stubs).join(", ")}] });\n`,
    "src/db.server.ts": DB,
    ...Object.fromEntries(tables.map((table) => [pathOf(table), tableFile(...table)])),
  };
}

/** For each table of that app, the name of the function that lists it, and `length` rows. */
export function tableRows(count, length) {
  const pick = seeded();
  const words = [...TABLES, ...columns.map(([name]) => name)];
  const numbers = Array.from({ length: 10_000 }, (_, i) => (i % 4 ? i : i / 100));
  const valueOf = (type) => {
    if (type.endsWith(" | null")) return pick([null, valueOf(type.slice(0, -7))]);
    if (type === "string") return Array.from({ length: pick([1, 2, 2, 6]) }, () => pick(words)).join(" ");
    if (type === "string[]") return Array.from({ length: pick([0, 1, 3]) }, () => pick(words));
    if (type === "number") return pick(numbers);
    if (type === "Date") return new Date(1.7e12 + pick(numbers) * 1e7);
    return pick(type === "boolean" ? [true, false] : type.split(" | ").map((text) => JSON.parse(text)));
  };
  return tablesOf(count).map(([table, fields]) => [
    `list${String(table)}s`,
    Array.from({ length }, () => Object.fromEntries(fields.map(([name, type]) => [name, valueOf(type)]))),
  ]);
}

/** A page that writes and reads one schema. `wrap` names a function of the library that is applied to the schema. */
export function schemaPage(library, wrap = "") {
  return `import { struct, u32, f32, string, bool, option, seq, enumType, unitVariant, serialize, deserialize, ${wrap} } from "${library}";
const reading = ${wrap}(struct({
  id: u32(), celsius: f32(), note: option(string()), ok: bool(), history: seq(f32()),
  state: enumType("State", { On: unitVariant("On"), Off: unitVariant("Off") }),
}));
const value = { id: 300, celsius: 21.5, note: null, ok: true, history: [20], state: { type: "On" } };
console.log(deserialize(reading, serialize(reading, value)).value);
`;
}
