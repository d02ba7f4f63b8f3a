// Seeded sample data. `scale` multiplies a workload's size.

export function generator(seed) {
  const next = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const below = (limit) => Math.floor(next() * limit);
  const pick = (items) => items[below(items.length)];
  const word = (min, max, first = 0x61, letters = 26) =>
    String.fromCharCode(...Array.from({ length: min + below(max - min + 1) }, () => first + below(letters)));
  return { next, below, pick, word };
}

/** As if read from a database: flat strings, and objects with no history. */
const settled = (value) => JSON.parse(JSON.stringify(value));

export function makeUsers(count) {
  const { next, below, pick, word } = generator(1);
  const user = () => ({
    id: below(5_000_000),
    name: `${word(3, 8)} ${word(4, 10)}`,
    email: `${word(5, 12)}@${word(4, 8)}.example`,
    active: next() < 0.7,
    score: next() * 100,
    createdAt: 1.7e12 + below(5e10),
    role: pick(["admin", "editor", "viewer"]),
    tags: Array.from({ length: 1 + below(3) }, () => word(3, 9)),
    address: {
      street: `${below(200)} ${word(5, 11)} street`,
      city: word(4, 11),
      zip: String(10_000 + below(89_999)),
    },
  });
  return settled(Array.from({ length: count }, user));
}

export const TREE_DEPTH = 9;

function makeTree(scale) {
  const { next, below, pick, word } = generator(2);
  const node = (depth) => {
    if (depth === 1 || (depth < 6 && next() < 0.25))
      return next() < 0.5 ? { type: "Literal", value: next() * 1000 } : { type: "Name", value: word(1, 10) };
    if (next() < 0.7)
      return {
        type: "Binary",
        value: {
          operator: pick(["+", "-", "*", "&&", "==="]),
          left: node(depth - 1),
          right: node(depth - 1),
        },
      };
    return {
      type: "Call",
      value: { callee: word(3, 12), args: Array.from({ length: 1 + below(3) }, () => node(depth - 1)) },
    };
  };
  return settled({
    type: "Call",
    value: { callee: "main", args: Array.from({ length: 4 * scale }, () => node(TREE_DEPTH - 1)) },
  });
}

function makeNumbers(scale) {
  const { next, below } = generator(3);
  const length = 1000 * scale;
  return settled({
    floats: Array.from({ length }, () => next() * 2000 - 1000),
    ints: Array.from({ length }, () => below(2 ** (4 + below(20))) - 8),
  });
}

/** Sentences in Cyrillic, Greek, Arabic, Devanagari, Chinese and Hiragana letters, some with an emoji. */
function makeText(scale) {
  const { next, below, pick, word } = generator(4);
  const scripts = [
    [0x430, 32],
    [0x3b1, 24],
    [0x627, 20],
    [0x915, 36],
    [0x4e00, 3000],
    [0x3041, 80],
  ];
  const sentence = () => {
    const script = pick(scripts);
    return (
      Array.from({ length: 2 + below(14) }, () => word(2, 8, ...script)).join(" ") +
      (next() < 0.2 ? " 🎉" : ".")
    );
  };
  return settled(Array.from({ length: 100 * scale }, sentence));
}

function makeBytes(scale) {
  const { below } = generator(5);
  return Uint8Array.from({ length: 2 ** 20 * scale }, () => below(256));
}

function makeString(scale) {
  const { word } = generator(6);
  return settled(
    Array.from({ length: 2 ** 18 * scale }, () => word(2, 9))
      .join(" ")
      .slice(0, 2 ** 20 * scale),
  );
}

export const WORKLOADS = {
  args: { title: "Small argument list", make: () => [48_213, "buy more coffee", true] },
  record: { title: "One record", make: () => makeUsers(1)[0] },
  records: { title: "1,000 records", make: (scale) => makeUsers(1000 * scale), scales: true },
  tree: { title: "Tree of unions", make: makeTree, scales: true },
  numbers: { title: "Number arrays", make: makeNumbers, scales: true },
  text: { title: "Non-Latin text", make: makeText, scales: true },
  bytes: { title: "1 MiB of bytes", make: makeBytes, scales: true, bulk: true },
  string: { title: "1 MiB string", make: makeString, scales: true, bulk: true },
};
