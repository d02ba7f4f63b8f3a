import { beforeAll, expect, test } from "vitest";
import { command } from "../support/command.ts";
import { buildBoth, type Built } from "../support/compile.ts";

const MAIN = `
import { server } from "pu-239";
/** @import { u8 } from "pu-239" */

/**
 * @typedef {object} Note
 * @property {string} text é
 * @property {Date} [at]
 */

/**
 * Above the declaration, where people write it.
 * @param {Note} note
 * @param {u8} [size]
 * @returns {Promise<import("pu-239").u64>}
 */
export const above = server(async (note, size) => BigInt(note.text.length + (size ?? 0)));

export const inside = server(/** @param {import("./shapes.js").Shape} shape */ async (shape) => shape);
export const inline = server(async (/** @type {Set<string>} */ all, count = 2) => all.size * count);

/** @param {number=} first @param {...u8} rest */
function sum(first, ...rest) { return rest.reduce((a, b) => a + b, first ?? 0); }
export const named = server(sum);

export const api = {
  /**
   * @param {object} query
   * @param {string} query.text
   * @param {?number} query.limit
   */
  find: server(async ({ text, limit }) => [text, limit]),
};

export function Page() {
  /** @param {*} value */
  const nested = server(async function (value) { return { value }; });
  return nested;
}

/** @type {(id: u8) => Promise<string>} */
const typed = async (id) => String(id);
export const whole = server(typed);

/** @param {Object<string, boolean>} flags */
export default server(async (flags) => Object.keys(flags));
`;

let built: Built;

beforeAll(async () => {
  built = await buildBoth(
    {
      "jsconfig.json": "{}",
      "src/main.js": MAIN,
      "src/shapes.js":
        '/** @typedef {{ kind: "dot" } | { kind: "line", length: number }} Shape */\nexport {};',
    },
    { entry: "src/main.js" },
  );
});

test("JSDoc gives each function its signature", async () => {
  const { stdout } = await command(built.project, "list", "src/main.js");
  expect(stdout.match(/\(.*\) => .*/g)!.map((line) => line.replace(/ {2}.*/, ""))).toMatchInlineSnapshot(`
    [
      "(note: { at?: Date; text: string }, size?: u8) => u64",
      "(shape: { kind: "dot" } | { kind: "line"; length: number }) => { kind: "dot" } | { kind: "line"; length: number }",
      "(all: Set<string>, count?: number) => number",
      "(first?: number, ...rest: u8[]) => number",
      "(arg0: { limit: number | null; text: string }) => (number | string | null)[]",
      "(value: unknown) => { value: unknown }",
      "(id: u8) => string",
      "(flags: { [key: string]: boolean }) => string[]",
    ]
  `);
});

test("both halves run", async () => {
  const { client } = built;
  expect(await client.above({ text: "ab" })).toBe(2n);
  expect(await client.inside({ kind: "line", length: 1 })).toEqual({ kind: "line", length: 1 });
  expect(await client.inline(new Set(["a"]))).toBe(2);
  expect(await client.named(undefined, 1, 2)).toBe(3);
  expect(await client.api.find({ text: "a", limit: null })).toEqual(["a", null]);
  expect(await client.Page()(1n)).toEqual({ value: 1n });
  expect(await client.whole(1)).toBe("1");
  expect(await client.default({ a: true })).toEqual(["a"]);
  await expect(client.above({ text: "" }, 256)).rejects.toThrow("at size expected u8");
});
