import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { createProject, Project, REPO, run } from "./support/project.ts";

const pages = [
  "README.md",
  "CHANGELOG.md",
  ...readdirSync(join(REPO, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
  ...readdirSync(join(REPO, "examples")).map((name) => `examples/${name}/README.md`),
];
const textOf = (page: string) => readFileSync(join(REPO, page), "utf8");
const FENCED = /^```(\w*)\n([^]*?)^```$/gm;

/** What the README's first sample takes from the app around it. */
const README_APP = {
  "src/db.server.ts": `
    interface Note { text: string; tags: string[]; createdAt: Date }
    export declare const notes: { name: "notes" };
    export declare const db: { insert(table: typeof notes): { values(note: Note): { returning(): Promise<Note[]> } } };
    declare global { namespace JSX { interface IntrinsicElements { button: { onClick(): unknown } } } }`,
};

/** A sample that starts with a file's name in a comment is that file, so that the next can import it. */
function samplesOf(page: string): Record<string, string> {
  const samples: Record<string, string> = {};
  for (const { 1: language, 2: code, index } of textOf(page).matchAll(FENCED)) {
    if (language !== "ts" && language !== "tsx") continue;
    const named = /^\/\/ ([\w./-]+\.tsx?)\b/.exec(code)?.[1];
    const line = textOf(page).slice(0, index).split("\n").length;
    samples[named && !samples[named] ? named : `line-${line}.${language}`] = code;
  }
  return samples;
}

describe("the TypeScript samples compile", () => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: "esnext",
    module: "preserve",
    moduleDetection: "force",
    jsx: "preserve",
    types: ["node"],
  };
  const packages = [
    "@types/node",
    "@types/express",
    "decimal.js",
    "express",
    "fastify",
    "hono",
    "msgpackr",
    "vite",
    "vitest",
    "zod",
  ];

  // The samples of these pages need a framework. The full tests build, run and type-check them.
  const checked = pages.filter(
    (page) =>
      !["docs/frameworks.md", "docs/forms.md", "docs/query.md", "docs/guide.md"].includes(page) &&
      Object.keys(samplesOf(page)).length > 0,
  );

  // Each page is a project of its own, in a folder of its name. One run of tsc parses the libraries once for all.
  test("on every page", async () => {
    const references = checked.map((path) => ({ path }));
    const project = createProject({ "tsconfig.json": JSON.stringify({ files: [], references }) }, packages);
    for (const page of checked) {
      new Project(project.path(page)).write({
        ...samplesOf(page),
        ...(page === "README.md" && README_APP),
        "tsconfig.json": JSON.stringify({ compilerOptions }),
      });
    }
    const tsc = join(REPO, "node_modules/typescript/bin/tsc");
    expect(await run(process.execPath, [tsc, "--build"], project.root)).toEqual({
      code: 0,
      stdout: "",
      stderr: "",
    });
  });
});

function anchorsOf(page: string): string[] {
  const headings = textOf(page)
    .replace(FENCED, "")
    .matchAll(/^#+ (.*)$/gm);
  return Array.from(headings, ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("every link within the repository leads to a file and a heading that exist", () => {
  const links = pages.flatMap((page) =>
    Array.from(
      textOf(page)
        .replace(FENCED, "")
        .replace(/`[^`\n]*`/g, "")
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
      ([, path, anchor]) => ({
        page,
        target: path ? join(dirname(page), path) : page,
        anchor,
      }),
    ),
  );
  expect(links.length).toBeGreaterThan(pages.length);
  expect(
    links.filter(
      ({ target, anchor }) =>
        !existsSync(join(REPO, target)) || (anchor && !anchorsOf(target).includes(anchor)),
    ),
  ).toEqual([]);
});

test("the README lists every page", () => {
  expect(
    pages.filter((page) => page.startsWith("docs/") && !textOf("README.md").includes(`](${page})`)),
  ).toEqual([]);
});
