import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { parseSync } from "rolldown/utils";
import { expect, test } from "vitest";
import { REPO } from "./support/project.ts";

/** What each folder of src/ may import. The linter refuses cycles. */
const MAY_IMPORT = {
  postcard: [],
  protocol: ["postcard"],
  client: ["protocol", "postcard"],
  server: ["protocol", "postcard"],
  compiler: ["protocol", "postcard"],
  generators: ["compiler", "protocol", "postcard"],
  bundlers: ["compiler", "protocol", "postcard"],
  dev: ["bundlers", "compiler", "server", "protocol", "postcard"],
  frameworks: ["dev", "bundlers", "compiler", "server", "protocol", "postcard"],
  cli: ["frameworks", "generators", "compiler", "server", "client", "protocol", "postcard"],
  integrations: ["client", "server", undefined],
  internal: ["client", "server", "protocol", "postcard"],
};

const files = (readdirSync(`${REPO}/src`, { recursive: true }) as string[])
  .map((name) => name.replaceAll("\\", "/"))
  .filter((name) => name.endsWith(".ts"));

const imports = files.flatMap((file) => {
  const text = readFileSync(`${REPO}/src/${file}`, "utf8");
  const { staticImports, staticExports, dynamicImports } = parseSync(file, text).module;
  const all = [
    ...staticImports.map(({ moduleRequest, entries }) => ({
      moduleRequest,
      isType: entries.length > 0 && entries.every((entry) => entry.isType),
    })),
    ...staticExports.flatMap(({ entries }) => entries),
    ...dynamicImports.map(({ moduleRequest: { start, end } }) => ({
      moduleRequest: { value: /^"(.*)"$/.exec(text.slice(start, end))?.[1] },
      isType: false,
    })),
  ];
  return all.flatMap(({ moduleRequest, isType }) => {
    const specifier = moduleRequest?.value;
    if (!specifier || specifier.startsWith("#")) return [];
    const target = specifier.startsWith(".") ? posix.join(posix.dirname(file), specifier) : undefined;
    return [{ file, specifier, target, isType }];
  });
});

const folderOf = (file: string) => (file.includes("/") ? file.split("/")[0] : undefined);

test("imports run one way", () => {
  const crossing = imports.filter(
    ({ file, target }) => target && folderOf(file) && folderOf(target) !== folderOf(file),
  );
  expect(crossing.length).toBeGreaterThan(0);
  expect(
    crossing.filter(({ file, target }) => !MAY_IMPORT[folderOf(file)!].includes(folderOf(target!))),
  ).toEqual([]);
});

test("the client, the server and the codec import no package and nothing of Node's", () => {
  const portable = imports.filter(
    ({ file }) =>
      !/^(compiler|generators|bundlers|dev|frameworks|cli|server\/node|integrations\/otel)\//.test(file),
  );
  const foreign = portable.filter(
    ({ target, isType }) => !isType && (!target || /^(compiler|server\/node)\//.test(target)),
  );
  expect(portable.length).toBeGreaterThan(0);
  expect(foreign).toEqual([]);
});

test("integrations import only the package's public entry points", () => {
  const leaving = imports.filter(
    ({ file, target }) => folderOf(file) === "integrations" && target && folderOf(target) !== "integrations",
  );
  expect(leaving.length).toBeGreaterThan(0);
  expect(leaving.filter(({ target }) => !/^((client|server)\/)?index\.ts$/.test(target!))).toEqual([]);
});

test("only compiler/types knows the TypeScript checker", () => {
  const users = imports
    .filter(({ specifier }) => specifier.startsWith("typescript"))
    .map(({ file }) => posix.dirname(file));
  expect([...new Set(users)]).toEqual(["compiler/types"]);
});

test("what generated code imports never reaches the code that evaluates strings", () => {
  const reached = new Set(["internal/v1.ts", "index.ts", "server/index.ts", "server/node/index.ts"]);
  for (const from of reached) {
    for (const { file, target, isType } of imports)
      if (file === from && target && !isType) reached.add(target);
  }
  const evaluating = files.filter((file) =>
    /\bnew Function\(|\beval\(/.test(readFileSync(`${REPO}/src/${file}`, "utf8")),
  );
  expect(evaluating).toEqual(["postcard/codegen/compile.ts"]);
  expect(reached).not.toContain(evaluating[0]);
});
