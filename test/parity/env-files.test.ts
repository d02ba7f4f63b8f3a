import { describe, expect, test } from "vitest";
import { envFiles, readEnv } from "../../src/server/node/env-files.ts";
import { callJson } from "../support/dev.ts";
import { createProject, Project, tempFolder, type Files } from "../support/project.ts";

function read(files: Files[string] | Files, env: Record<string, string> = {}) {
  const isOne = typeof files === "string" || files instanceof Uint8Array;
  const { root } = new Project(tempFolder()).write(isOne ? { ".env": files } : files);
  const warnings: string[] = [];
  const values = readEnv(envFiles([root], "production"), env, (text) =>
    warnings.push(text.slice(root.length + 1)),
  );
  return { values, warnings };
}

test.each([
  ["A=1", "1"],
  ["  export A = 1  ", "1"],
  ["A=", ""],
  ["A=a=b", "a=b"],
  ["A=1 # note", "1"],
  ["A= # note", ""],
  [`A="x # y" # it's "a note"`, "x # y"],
  [`A=' x '`, " x "],
  ['A=`it\'s "x"`', `it's "x"`],
  [String.raw`A="a\nb"`, "a\nb"],
  [String.raw`A='a\nb'`, String.raw`a\nb`],
  [String.raw`A="say \"hi\""`, 'say "hi"'],
  [String.raw`A="C:\dir\"`, "C:\\dir\\"],
  [`A="{"a":1}"`, `{"a":1}`],
  [`A="-----BEGIN\r\nB=c==\r\n\r\n-----END"`, "-----BEGIN\nB=c==\n\n-----END"],
  ["A=pa$word1", "pa$word1"],
  ["A=$2b$10$N9qo8uLO$", "$2b$10$N9qo8uLO$"],
  ["A=${NOPE}/$constructor/$$/${}", "${NOPE}/$constructor/$$/${}"],
  ["A=$OUTER/${OUTER}x", "$& $A/$& $Ax"],
  ["A=\\$OUTER", "$OUTER"],
  ["A=${NOPE:-${EMPTY:-none}}${OUTER:+!}${NOPE:+?}", "none!"],
  ["A=my$A", "my$A"],
  ["A=1\nA=${A}2", "12"],
])("%j gives %j", (text, value) => {
  expect(read(text, { OUTER: "$& $A", EMPTY: "" })).toEqual({ values: { A: value }, warnings: [] });
});

test("the environment wins, also when it is empty, and a name may be defined later or in another file", () => {
  const files = { ".env": "URL=$USER@$DB\nUSER=file\nEMPTY=file", ".env.local": "DB=db" };
  expect(read(files, { USER: "shell", EMPTY: "" }).values).toEqual({ URL: "shell@db", DB: "db" });
});

test("a folder called .env is not a file of variables", () => {
  expect(read({ ".env/pyvenv.cfg": "home = /usr", ".env.local": "A=1" }).values).toEqual({ A: "1" });
});

describe("however the file was saved", () => {
  const text = "# café\nA=é\nB=2\n";
  const utf16 = (whole: string) => Buffer.from(whole, "utf16le");

  test.each([
    ["a byte-order mark", `\uFEFF${text.replace("# café\n", "")}`],
    ["UTF-16", utf16(`\uFEFF${text}`)],
    ["big-endian UTF-16", utf16(`\uFEFF${text}`).swap16()],
    ["CR line ends", text.replaceAll("\n", "\r")],
    ["lines of spaces", text.replaceAll("\n", "\n  \t\n")],
    [
      "a legacy code page in a comment",
      Buffer.concat([Buffer.from("# café\n", "latin1"), Buffer.from(text)]),
    ],
  ])("%s gives the same values", (_, content) => {
    expect(read(content)).toEqual({ values: { A: "é", B: "2" }, warnings: [] });
  });

  test.each([
    ["a legacy code page", Buffer.from(text, "latin1"), ".env: line 2 is not UTF-8. Save the file as UTF-8."],
    ["UTF-16 with no mark", utf16(text), "UTF-16 with no byte-order mark"],
  ])("%s is refused", (_, content, message) => expect(() => read(content)).toThrow(message));
});

test.each([
  ["A SECRET", undefined, "this line is not NAME=value"],
  ["A=pa#SECRET", "pa", 'A ends at its "#"'],
  [`A="SECRET`, `"SECRET`, "the quote that opens A is not closed"],
  [`A="x" SECRET`, "x", "the text after the closing quote of A"],
  ["A=“SECRET”", "“SECRET”", "A is in curly quotes"],
])("%j gets a warning that does not show the value, and the next line is read", (line, A, warning) => {
  const { values, warnings } = read(`\n${line}\nB="2"`);
  expect(values).toEqual({ A, B: "2" });
  expect(warnings).toEqual([expect.stringContaining(`.env:2: ${warning}`)]);
  expect(warnings[0]).not.toContain("SECRET");
});

test("pu-239 serve reads the files of its --mode, and does not start on one that it cannot read", async () => {
  const project = createProject({
    "main.ts": `import { server } from "pu-239"; export const read = server(async (): Promise<unknown> => process.env.A);`,
    ".env.staging": "A=staging",
    ".env.production": Buffer.from("A=é", "latin1"),
  });
  await project.cli("build", "main.ts");
  expect(await callJson(`${(await project.serve("--json", "--mode", "staging")).url}/api`, "read")).toBe(
    "staging",
  );
  expect(await project.cli("serve", "--port", "0")).toMatchObject({
    code: 1,
    stderr: `error: cannot read ${project.path(".env.production")}: line 1 is not UTF-8. Save the file as UTF-8.\n`,
  });
});
