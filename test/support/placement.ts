/** Runs small programs whose top-level code must go to the right side, and collects the warnings for each. */
import { beforeAll, expect, test } from "vitest";
import { placeOf } from "../../dist/compiler/diagnostics.js";
import { openCompiler } from "../compiler/open.ts";
import { buildPrograms, type Halves } from "./halves.ts";
import type { Files } from "./project.ts";

export interface Row {
  /** `app.ts`, or several files. It exports `run`, and `page` if the browser has code of its own. */
  program: string | Record<string, string>;
  /** Where the code that holds `RAN` runs. */
  runs?: "client" | "server" | "both";
  /** What `run()` gives. */
  gives: unknown;
  /** Whether the browser's files hold the program's `SECRET`. They must not by default. */
  leaks?: boolean;
  /** The program's only warning, with its place and hint. It must have none by default. */
  warns?: RegExp;
}

export function testPlacement(
  rows: Record<string, Row>,
  shared: Files = {},
  options?: Parameters<typeof buildPrograms>[2],
): void {
  const entries = Object.entries(rows);
  const warnings: string[][] = entries.map(() => []);
  let halves: Halves;

  beforeAll(async () => {
    const programs = entries.map(([, { program }], i) => {
      const files = typeof program === "string" ? { "app.ts": `$server\n${program}` } : program;
      const marked = Object.entries(files).map(([name, text]) => [
        name,
        text.replaceAll("RAN", `ran("mark ${i}.")`).replaceAll("SECRET", `secret_${i}_`),
      ]);
      const names = files["app.ts"].includes("export const page") ? "run, page" : "run";
      return { "index.ts": `export { ${names} } from "./app";`, ...Object.fromEntries(marked) };
    });
    halves = await buildPrograms(programs, shared, options);
    const compiler = openCompiler(halves.project);
    for (const { source, span, message, hint } of (await compiler.analyze()).warnings) {
      const [, i, place] = /^src\/(\d+)\/(.*)/.exec(placeOf(halves.project.root, source, span.start))!;
      warnings[Number(i)].push(`${place} ${message} ${hint}`);
    }
  }, 120_000);

  test.each(entries.map(([title, row], i) => [title, row, i] as const))("%s", async (_, row, i) => {
    expect({
      gives: await halves.clients[i].run(),
      runs: (["client", "server"] as const).filter((side) => halves.ran[side].includes(`mark ${i}.`)).join(),
      leaks: halves.clientText.includes(`secret_${i}_`),
      warnings: warnings[i],
    }).toEqual({
      gives: row.gives,
      runs: row.runs === "both" ? "client,server" : (row.runs ?? ""),
      leaks: row.leaks ?? false,
      warnings: row.warns ? [expect.stringMatching(row.warns)] : [],
    });
  });
}
