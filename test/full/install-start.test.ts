import { expect, test } from "vitest";
import { openPage } from "../support/browser.ts";
import { freshClone } from "../support/clone.ts";
import { mustRun, start } from "../support/project.ts";

test("on a fresh clone, npm start and then npm run dev serve the notes example", async () => {
  const clone = await freshClone();
  for (const command of [["start"], ["run", "dev", "--", "--port", "0"]]) {
    const server = await start("npm", command, clone, { PORT: "0" });
    const { page, errors } = await openPage(server.url);
    await page.getByLabel("Name").fill(command[0]!);
    await page.getByLabel("Password").fill("correct horse");
    await page.keyboard.press("Enter");
    await page.getByText("No notes yet").waitFor();
    expect(errors).toEqual([]);
    await page.context().close();
    await server.stop("SIGINT");
  }
  expect((await mustRun("git", ["status", "--porcelain"], clone)).stdout).toBe("");
}, 600_000);
