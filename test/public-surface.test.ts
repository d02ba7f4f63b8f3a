import { readFileSync } from "node:fs";
import { API } from "typescript/sync";
import { expect, test } from "vitest";
import { REPO } from "./support/project.ts";

// Every name in the file is a promise to users. Adding one is a decision; removing one breaks programs.
test("each entry point exports exactly the pinned values and types", async () => {
  const { exports } = JSON.parse(readFileSync(`${REPO}/package.json`, "utf8"));
  const entries = Object.entries<string>(exports)
    .filter(([, file]) => file.endsWith(".js"))
    .map(([name, file]) => [`pu-239${name.slice(1)}`, `${REPO}${file.slice(1).replace(/\.js$/, ".d.ts")}`]);
  const api = new API({ cwd: REPO });
  try {
    const { checker } = api
      .createProgram(
        entries.map(([, file]) => file),
        { noLib: true, types: [] },
      )
      .getProject();
    const sections = entries.map(([name, file]) => {
      const names = checker
        .getExportsOfModule(checker.getSymbolOfSourceFile(file)!)
        .map((symbol) => symbol.name);
      return `${name}\n${names
        .toSorted()
        .map((exported) => `  ${exported}\n`)
        .join("")}`;
    });
    await expect(sections.join("\n")).toMatchFileSnapshot("./public-surface.txt");
  } finally {
    api.close();
  }
});
