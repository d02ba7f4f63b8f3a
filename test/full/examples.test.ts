import { beforeAll, describe, expect, test } from "vitest";
import { openPage } from "../support/browser.ts";
import { callJson, eventually } from "../support/dev.ts";
import { installExample, startScript } from "../support/examples.ts";
import { mustRun, type Project } from "../support/project.ts";

const WAIT = { timeout: 60_000 };
const ENV = { NEXT_TELEMETRY_DISABLED: "1" };

async function checkAndBuild(name: string): Promise<Project> {
  const project = await installExample(name);
  for (const script of ["typecheck", "build"]) await mustRun("npm", ["run", script], project.root, ENV);
  return project;
}

const serve = (project: Project, script: string) =>
  startScript(project, script, script === "dev" ? ["--port", "0"] : [], { ...ENV, PORT: "0" });

describe("minimal", () => {
  let project: Project;
  beforeAll(async () => void (project = await checkAndBuild("minimal")));

  test.each(["start", "dev"])("npm run %s: the server greets and counts", async (script) => {
    const server = await serve(project, script);
    const { page, errors } = await openPage(server.url);
    for (const visitor of [1, 2]) {
      await page.reload();
      await page.getByLabel("Your name").fill("<you>");
      await page.getByRole("button").click();
      await expect
        .poll(() => page.locator("output").textContent(), WAIT)
        .toContain(`Hello <you>, from Node on ${process.platform}. You are visitor ${visitor}. It is `);
    }
    expect(errors).toEqual([]);
    await server.stop();
  });
});

describe("hono", () => {
  let project: Project;
  beforeAll(async () => void (project = await checkAndBuild("hono")));

  test.each(["start", "dev"])("npm run %s: an order from one client reaches the other", async (script) => {
    const server = await serve(project, script);
    const kitchen = await openPage(`${server.url}/kitchen/`);
    await kitchen.page.getByText("0 waiting").waitFor();
    const customer = await openPage(server.url);
    await customer.page.getByLabel("Name").fill("table 4");
    await customer.page.getByRole("button", { name: "Latte" }).click();
    await customer.page.getByText("Your number is 1.").waitFor();
    await kitchen.page.getByText("1. latte for table 4").waitFor();
    if (script === "start") {
      const health = await fetch(`${server.url}/health`);
      expect(await health.json()).toEqual({ waiting: 1 });
      expect(health.headers.get("content-security-policy")).toBe("default-src 'self'");
    }
    await kitchen.page.reload();
    await kitchen.page.getByRole("button", { name: "Done" }).click();
    await kitchen.page.getByText("0 waiting").waitFor();
    expect([...customer.errors, ...kitchen.errors]).toEqual([]);
    expect(server.output()).not.toMatch(/error/i);
    await server.stop();
  });
});

describe("next", () => {
  let project: Project;
  beforeAll(async () => void (project = await checkAndBuild("next")));

  test.each(["start", "dev"])(
    "npm run %s: an entry is shown, and rendered after a reload",
    async (script) => {
      const server = await serve(project, script);
      const { page, errors } = await openPage(server.url);
      // React marks the nodes that it has hydrated. What is typed before that would be lost.
      await page.waitForFunction(
        'Object.keys(document.forms[0]).some((key) => key.startsWith("__reactProps"))',
      );
      await page.getByLabel("Name").fill("Ada");
      await page.getByRole("button", { name: "Sign" }).click();
      await page.getByText("Write a message first.").waitFor();
      await page.getByLabel("Message").fill("Hello");
      await page.getByRole("button", { name: "Sign" }).click();
      await page.getByText("Ada: Hello").waitFor();
      await page.reload();
      await page.getByText("Ada: Hello").waitFor();
      expect(await page.getByLabel("Name").inputValue()).toBe("Ada");
      if (script === "dev") {
        project.edit("app/Guestbook.tsx", "Write a message first.", "Say something.");
        const sign = () => callJson(`${server.url}/api`, "sign", "Ada", "");
        await eventually(async () => expect(await sign()).toMatchObject({ message: "Say something." }));
      }
      expect(errors.filter((error) => !error.includes("400"))).toEqual([]);
      await server.stop();
    },
  );
});
