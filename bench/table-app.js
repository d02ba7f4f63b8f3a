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
  names.split(/\s+/).map((name) => `${name}: ${type};`),
);

function tableFile(table, random) {
  const own = new Set();
  while (own.size < 8) own.add(columns[Math.floor(random() * columns.length)]);
  return `import { server } from "pu-239";
import { db } from "./db.server";

export interface ${table} { id: number; ${[...own].join(" ")} createdAt: Date; updatedAt: Date; }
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
  let seed = 239;
  const random = () => (seed = (seed * 48_271) % 0x7fff_ffff) / 0x7fff_ffff;
  const tables = TABLES.slice(0, count / 5);
  const stubs = (table) => `list${table}s, get${table}, create${table}, update${table}, remove${table}`;
  const imports = tables.map((table) => `import { ${stubs(table)} } from "./src/${table.toLowerCase()}s";\n`);
  return {
    "main.ts": `${imports.join("")}${setup}\nObject.assign(globalThis, { stubs: [${tables.map(stubs).join(", ")}] });\n`,
    "src/db.server.ts": DB,
    ...Object.fromEntries(
      tables.map((table) => [`src/${table.toLowerCase()}s.ts`, tableFile(table, random)]),
    ),
  };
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
