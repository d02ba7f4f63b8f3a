// The codec was profiled on these workloads, and changed to suit them.
import { dictionaryOf, keyed, mapOf, oneOf, optional, repeat, someOf, withSeed } from "./shapes.js";

const PROFILE = {
  ...optional("string", "nickname phone website company city country locale timezone"),
  ...optional("u32", "age teamId managerId logins"),
  ...optional("f64", "rating latitude longitude"),
  ...optional("bool", "verified muted beta"),
};

const BASIC = withSeed(1900, {
  signIn: {
    title: "Three short strings",
    shape: { user: "string", realm: "string", code: "string" },
    make: ({ word }) => ({ user: word(5, 9), realm: word(3, 6), code: word(6, 6) }),
  },
  labels: {
    title: "300 rows of short strings",
    shape: { rows: [{ code: "string", language: "string", label: "string", unit: "string" }] },
    make: ({ word }) => ({
      rows: repeat(300, () => ({
        code: word(3, 3),
        language: word(2, 2),
        label: word(3, 10),
        unit: word(1, 4),
      })),
    }),
  },
  profiles: {
    title: "200 rows of 18 optional fields",
    shape: { rows: [{ id: "u32", ...PROFILE }] },
    make: (random) => ({ rows: repeat(200, (_, id) => ({ id, ...someOf(PROFILE, 0.4, random) })) }),
  },
  counts: {
    title: "A Record of 200 numbers",
    shape: { counts: dictionaryOf("u32") },
    make: ({ word, below }) => ({ counts: keyed(200, () => [word(4, 12), below(5000)]) }),
  },
  sessions: {
    title: "A Map of 200 objects",
    shape: { sessions: mapOf("string", { user: "string", seenAt: "f64", hits: "u32" }) },
    make: ({ word, below }) => ({
      sessions: keyed(200, () => [
        word(16, 16),
        { user: word(4, 10), seenAt: 1.7e12 + below(1e9), hits: below(300) },
      ]),
    }),
  },
  products: {
    title: "100 rows with a small Record",
    shape: { rows: [{ name: "string", price: "f64", attributes: dictionaryOf("string") }] },
    make: ({ word, below, pick, next }) => {
      const names = repeat(12, () => word(4, 9));
      const attributes = () => keyed(1 + below(5), () => [pick(names), word(2, 8)]);
      const name = () => `${word(3, 8)} ${next() < 0.2 ? word(1, 1, 0xe0, 23) : ""}${word(3, 8)}`;
      return {
        rows: repeat(100, () => ({ name: name(), price: below(20_000) / 100, attributes: attributes() })),
      };
    },
  },
});

const SETTINGS = {
  ...optional("bool", "darkMode digest mentions autoplay"),
  ...optional("string", "displayName language signature font"),
  ...optional("u32", "pageSize fontSize"),
  ...optional("f64", "volume zoom"),
};
const READINGS = {
  ...optional("f64", "celsius humidity pressure wind rain voltage"),
  ...optional("u32", "lux uptime"),
  ...optional("string", "fault firmware"),
};

const MIXED = withSeed(73_000, {
  settings: {
    title: "One patch of 12 optional fields",
    shape: SETTINGS,
    make: (random) => someOf(SETTINGS, 0.5, random),
  },
  order: {
    title: "One order with 6 lines",
    shape: {
      reference: "string",
      state: oneOf("open", "paid", "shipped"),
      "coupon?": "string",
      buyer: { name: "string", country: "string" },
      lines: [{ sku: "string", quantity: "u32", cents: "i32" }],
    },
    make: ({ word, below }) => ({
      reference: word(10, 10),
      state: "paid",
      buyer: { name: `${word(3, 8)} ${word(4, 10)}`, country: word(2, 2) },
      lines: repeat(6, () => ({ sku: word(6, 9), quantity: 1 + below(5), cents: below(9000) - 500 })),
    }),
  },
  chat: {
    title: "80 chat messages",
    shape: {
      messages: [
        {
          author: "string",
          text: "string",
          sentAt: "f64",
          "replyTo?": "u32",
          reactions: mapOf("string", "u32"),
        },
      ],
    },
    make: ({ word, below, next, pick }) => ({
      messages: repeat(80, () => ({
        author: word(3, 10),
        text: repeat(1 + below(12), () => word(1, 7) + (next() < 0.04 ? "é" : "")).join(" "),
        sentAt: 1.7e12 + below(1e8),
        ...(next() < 0.3 && { replyTo: below(80) }),
        reactions: keyed(below(3), () => [pick(["like", "laugh", "eyes", "party"]), 1 + below(9)]),
      })),
    }),
  },
  sheet: {
    title: "A sheet of 60 by 12 short cells",
    shape: { rows: [{ cells: ["string"] }] },
    make: ({ word, below, next }) => ({
      rows: repeat(60, () => ({
        cells: repeat(12, () => (next() < 0.4 ? String(below(10_000)) : word(0, 9))),
      })),
    }),
  },
  readings: {
    title: "500 rows of 10 optional fields",
    shape: { rows: [{ station: "string", at: "f64", ...READINGS }] },
    make: (random) => ({
      rows: repeat(500, (_, i) => ({
        station: random.word(4, 4),
        at: 1.7e12 + i * 6e4,
        ...someOf(READINGS, 0.6, random),
      })),
    }),
  },
  translations: {
    title: "A Record of 400 phrases",
    shape: { locale: "string", phrases: dictionaryOf("string") },
    make: ({ word, below }) => ({
      locale: word(2, 2),
      phrases: keyed(400, () => [
        `${word(4, 8)}.${word(3, 10)}`,
        repeat(1 + below(4), () => word(2, 8)).join(" "),
      ]),
    }),
  },
  stock: {
    title: "A Map of 300 ids",
    shape: { stock: mapOf("u32", { shelf: "string", count: "u32", reserved: "bool" }) },
    make: ({ word, below, next }) => ({
      stock: keyed(300, () => [
        below(1e6),
        { shelf: word(2, 5), count: below(2000), reserved: next() < 0.2 },
      ]),
    }),
  },
});

export const TUNING = { ...BASIC, ...MIXED };
