// Seeded rows for the `wire` benchmark. Their types are in app/wire.ts.
import { createHash } from "node:crypto";
import { makeUsers } from "../codec/data.js";

const words = (text) => text.split(" ");
const FIRST = words(
  "Ada Amir Ana Ben Chen Chloé David Elena Emma Farah Grace Hana Ivan James Jin José Kofi Lena Liam Maria Mei Noah Olga Omar Priya Ravi Sara Tom Yuki Zoe",
);
const LAST = words(
  "Adams Ali Brown Costa Davis Dubois Evans Fischer García Gupta Hansen Ito Jones Khan Kim Kowalski Lee Martin Müller Nguyen Novak Okafor Patel Rossi Silva Smith Tanaka Wang Williams Young",
);
const CITIES = words(
  "Austin Berlin Cairo Chicago Delhi Dublin Lagos Lima London Lyon Madrid Osaka Oslo Seoul Sydney Toronto",
);
const DOMAINS = words("mail.example post.example company.example university.example");
const NOTE = words(
  "please leave the parcel at door with my neighbour call before delivery gift wrap it do not ring bell after six on weekdays only back entrance second floor thanks",
);

const digest = (seed) => createHash("sha256").update(seed).digest();

function uuid(i) {
  const hex = digest(`uuid ${i}`).toString("hex");
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** Each function's title and result. */
export function wireRows(count) {
  let drawn = 0;
  const below = (limit) => digest(`draw ${drawn++}`).readUInt32LE() % limit;
  const pick = (items) => items[below(items.length)];
  const rows = (make) => Array.from({ length: count }, (_, i) => make(i));
  let placedAt = Date.UTC(2026, 0, 1);
  const order = (i) => {
    const [first, last] = [pick(FIRST), pick(LAST)];
    return {
      id: 48_000 + i,
      customer: `${first} ${last}`,
      email: `${first}.${last}${below(100)}@${pick(DOMAINS)}`.toLowerCase(),
      city: pick(CITIES),
      status: pick(["pending", "paid", "paid", "shipped", "shipped", "shipped", "refunded"]),
      items: 1 + below(6),
      total: (500 + below(30_000)) / 100,
      note: below(5) ? null : Array.from({ length: 3 + below(8) }, () => pick(NOTE)).join(" "),
      placedAt: new Date((placedAt += below(3_600_000))),
    };
  };
  const inCents = rows((i) => ({ id: uuid(i), orderId: 48_000 + i, amount: 500 + below(30_000) }));
  return {
    orders: ["Orders: names, a status, a price and a date", rows(order)],
    accounts: [
      "Numbered accounts, which differ little",
      rows((id) => ({ id, name: `User ${id}`, email: `user${id}@example.com`, active: id % 2 === 0 })),
    ],
    users: ["The codec's records, of random letters", makeUsers(count)],
    payments: ["A UUID, a number and a price", inCents.map((row) => ({ ...row, amount: row.amount / 100 }))],
    paymentsInCents: ["The same, with the price in cents as `u32`", inCents],
  };
}
