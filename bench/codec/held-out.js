// Other shapes and another seed, to show how the codec does on data that it was not tuned on. Never profile these.
// Once a change has been made for their sake, move them to tuning.js and write new ones.
import { dictionaryOf, keyed, mapOf, oneOf, optional, repeat, someOf, withSeed } from "./shapes.js";

const FILTER = {
  ...optional("string", "query owner label"),
  ...optional("u32", "page limit"),
  ...optional("f64", "minPrice maxPrice"),
  ...optional("bool", "inStock archived"),
};
const CONTACT = {
  ...optional("string", "email mobile title employer street postcode note"),
  ...optional("u32", "groupId birthYear calls"),
  ...optional("bool", "starred blocked"),
  ...optional("f64", "calledAt editedAt"),
};

export const HELD_OUT = withSeed(481_000, {
  filter: {
    title: "One filter of 9 optional fields",
    shape: FILTER,
    make: (random) => someOf(FILTER, 0.5, random),
  },
  request: {
    title: "One request with 8 headers",
    shape: {
      method: oneOf("GET", "POST", "PUT"),
      path: "string",
      status: "u32",
      headers: dictionaryOf("string"),
    },
    make: ({ word }) => ({
      method: "POST",
      path: `/${word(3, 8)}/${word(4, 10)}`,
      status: 201,
      headers: keyed(8, () => [`${word(2, 7)}-${word(3, 8)}`, word(2, 24)]),
    }),
  },
  contacts: {
    title: "120 rows of 14 optional fields",
    shape: { contacts: [{ name: "string", ...CONTACT }] },
    make: (random) => ({
      contacts: repeat(120, () => ({ name: random.word(4, 12), ...someOf(CONTACT, 0.3, random) })),
    }),
  },
  places: {
    title: "250 places, some with accents",
    shape: { places: [{ name: "string", region: "string", altitude: "i32", aliases: ["string"] }] },
    make: ({ word, below, next }) => {
      const name = () => word(2, 6) + (next() < 0.15 ? word(1, 1, 0xe0, 23) : "") + word(1, 6);
      return {
        places: repeat(250, () => ({
          name: name(),
          region: word(2, 3),
          altitude: below(3000) - 50,
          aliases: repeat(below(3), name),
        })),
      };
    },
  },
  commits: {
    title: "40 commits",
    shape: {
      commits: [
        {
          hash: "string",
          subject: "string",
          "branch?": "string",
          author: { login: "string", at: "f64" },
          files: ["string"],
        },
      ],
    },
    make: ({ word, below, next }) => ({
      commits: repeat(40, () => ({
        hash: word(7, 7),
        subject: repeat(3 + below(7), () => word(2, 8)).join(" "),
        ...(next() < 0.2 && { branch: word(4, 12) }),
        author: { login: word(3, 10), at: 1.7e12 + below(1e9) },
        files: repeat(1 + below(4), () => `${word(3, 6)}/${word(4, 10)}.ts`),
      })),
    }),
  },
  flags: {
    title: "A Record of 60 objects",
    shape: { flags: dictionaryOf({ on: "bool", share: "f64", "variant?": "string" }) },
    make: ({ word, next }) => ({
      flags: keyed(60, () => [
        word(6, 18),
        { on: next() < 0.6, share: next(), ...(next() < 0.4 && { variant: word(1, 7) }) },
      ]),
    }),
  },
  scores: {
    title: "A Map of 500 names to numbers",
    shape: { round: "u32", scores: mapOf("string", "f64") },
    make: ({ word, next }) => ({ round: 12, scores: keyed(500, () => [word(3, 11), next() * 100]) }),
  },
});
