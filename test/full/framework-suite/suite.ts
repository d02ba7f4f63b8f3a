/** The one suite that every framework passes. `framework.ts` says what it expects of an app. */
import { globSync } from "tinyglobby";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { openPage } from "../../support/browser.ts";
import { ask, callJson, eventually } from "../../support/dev.ts";
import { Project, tempFolder, type Running } from "../../support/project.ts";
import { copyInto, documentedFiles, installApp, sh, startServer } from "./app.ts";
import type { Framework } from "./framework.ts";
import { addressesOf, builtFilesWith, MARKER } from "./leaks.ts";
import { openApp, runningApp } from "./running.ts";

const moduleWith = (name: string) => `import { server } from "pu-239";
export const ${name} = server(async () => "${name} " + "SECRET_ADDED".length);
if (typeof window === "object") Object.assign(window, { app: { ${name} } });
`;

/** These apps have no schema library, so the schema is written out. */
const PROCEDURE = `
import { procedure } from "pu-239/server";
const Word = {
  "~standard": {
    types: undefined as { input: string; output: string } | undefined,
    validate: (value: unknown) => ({ value: value as string }),
    jsonSchema: { input: () => ({ type: "string", maxLength: 7 }) },
  },
};
export const shout = server(procedure.input(Word).handler(async ({ input }) => input.toUpperCase()));
`;

export function frameworkSuite(framework: Framework): void {
  const { commands, lib } = framework;
  let project: Project;

  async function succeeds(line: string): Promise<string> {
    const { code, output } = await sh(project, line);
    expect(code, output.slice(-3000)).toBe(0);
    return output;
  }

  beforeAll(async () => {
    project = new Project(tempFolder());
    await framework.starter(project);
    installApp(framework.folder, project);
  });

  // The tests below go on with this app, in order.
  test("the starter builds and runs with the integration added, and no function", async () => {
    const documented = documentedFiles(framework.heading);
    project.write(framework.withoutFunctions?.(documented) ?? documented);
    expect(await succeeds(commands.build)).not.toMatch(/pu-239.*(warn|error)|(warn|error).*pu-239/i);
    const server = await startServer(project, commands.start, commands.ready);
    const { page, errors } = await openPage(server.url);
    expect(await page.locator("h1").count()).toBeGreaterThan(0);
    expect(errors).toEqual([]);
    await page.context().close();
    await server.stop("SIGKILL");
  });

  describe("with functions", () => {
    beforeAll(() => {
      project.write(documentedFiles(framework.heading));
      copyInto(project, "framework-suite/fixtures", lib);
      copyInto(project, `${framework.folder}/fixtures`);
      project.write({ "pu-239.config.ts": `export default { handler: "./${lib}/handler.server.ts" };\n` });
      framework.configure(project);
      framework.addNamedCalls?.(project);
    });

    describe("in production", () => {
      let server: Running;
      let buildOutput: string;
      beforeAll(async () => {
        buildOutput = await succeeds(commands.build);
        server = await startServer(project, commands.start, commands.ready);
      });
      afterAll(() => server?.stop("SIGKILL"));

      runningApp(framework, "production", () => server.url);
      framework.ownTests?.(
        "production",
        () => server.url,
        () => project,
      );

      test("the build draws no warning of ours, and the public files hold no server text", () => {
        expect(buildOutput).not.toMatch(/:\d+:\d+ warning:|handler\.server.*dynamically/);
        expect(project.textUnder(framework.publicFolder)).toContain("sourcesContent");
        expect(project.textUnder(framework.publicFolder).match(MARKER)).toBeNull();
      });

      test("server.setup has run in the server, and in the build only for a page that it renders", () => {
        const starts = (output: string) => output.split("the set-up has started").length - 1;
        expect([starts(buildOutput), starts(server.output())]).toEqual([framework.prerenders ? 1 : 0, 1]);
      });

      test("there is no inspector, and calls in JSON are refused", async () => {
        expect((await ask(`${server.url}/__pu-239/functions`)).text).not.toContain("whoAmI");
        expect(await callJson(`${server.url}/api`, "whoAmI")).toHaveProperty("code");
      });
    });

    test("the framework's own type check passes", async () => {
      await succeeds(commands.typeCheck);
    });

    test("list, explain and check see the functions that the browser reaches, and no others", async () => {
      await succeeds("pu-239 list --json > deployed.json");
      const names = JSON.parse(project.read("deployed.json")).functions.map((fn: any) => fn.name);
      expect(names).toEqual(expect.arrayContaining(["greet", "inPage", "inComponent", "usesFramework"]));
      expect(names).not.toContain("internalReport");
      expect(names.includes("orderReport")).toBe(framework.renders);
      expect(await succeeds(`pu-239 explain ${lib}/functions.ts`)).toMatch(/\d+ +visits +server/);

      project.edit(`${lib}/types.ts`, "name: string", "name: number");
      const { code, output } = await sh(project, "pu-239 check deployed.json");
      project.edit(`${lib}/types.ts`, "name: number", "name: string");
      expect([code, output]).toEqual([1, expect.stringContaining("greet")]);
    });

    test("gen openapi loads a procedure whose file uses the framework's own modules", async () => {
      const file = globSync("{src,app}/**/*.{ts,tsx}", { cwd: project.root }).find((name) =>
        project.read(name).includes("const usesFramework"),
      )!;
      const original = project.read(file);
      project.write({ [file]: original + PROCEDURE });
      const { code, output } = await sh(project, "pu-239 gen openapi --out openapi.json");
      project.write({ [file]: original });
      expect(code, output).toBe(0);
      expect(JSON.stringify(JSON.parse(project.read("openapi.json")).paths["/api/fn/shout"])).toContain(
        '"maxLength":7',
      );
    });

    describe("in dev", () => {
      let server: Running;
      beforeAll(async () => {
        server = await startServer(project, commands.dev, commands.ready);
        // The first page may take longer to compile than a browser waits.
        await ask(server.url, { accept: "text/html" });
        // The first visit may end in a reload, once the dev server has found and bundled the app's packages.
        await (await openApp(server.url)).page.context().close();
      });
      afterAll(() => server?.stop("SIGKILL"));

      runningApp(framework, "dev", () => server.url);
      framework.ownTests?.(
        "dev",
        () => server.url,
        () => project,
      );

      test("the inspector lists the endpoints and shows a call", async () => {
        expect(await callJson(`${server.url}/api`, "greet", { name: "Grace" })).toBe("Hello, Grace!");
        expect(await callJson(`${server.url}/api`, "internalReport")).toMatchObject({
          code: "unknown_function",
        });
        const { page, errors } = await openPage(`${server.url}/__pu-239`);
        await page.getByText("Hello, Grace!").first().waitFor({ state: "attached" });
        await page.getByText("usesFramework").first().waitFor();
        expect(errors).toEqual([]);
        await page.context().close();
        await eventually(() => expect(server.output()).toMatch(/greet ok [\d.]+ ms/));
      });

      test("a function has a path of its own in JSON", async () => {
        const response = await fetch(`${server.url}/api/fn/greet`, {
          method: "POST",
          headers: { "content-type": "application/json" },
          body: JSON.stringify({ greeting: { name: "Mary" } }),
        });
        expect(await response.text()).toBe('"Hello, Mary!"\n');
      });

      test("an edit of a body or a type needs no restart", async () => {
        const { page, call } = await openApp(server.url);
        await page.click("#count");
        project.edit(`${lib}/functions.ts`, "Hello,", "Good day,");
        await eventually(async () => expect(await call("greet", { name: "Ada" })).toBe("Good day, Ada!"));
        if (framework.keepsPageState) expect(await page.textContent("#count")).toBe("1");

        project.edit(`${lib}/types.ts`, "name: string", "name: number");
        await eventually(async () => expect(await call("greet", { name: 7 })).toBe("Good day, 7!"));
        await page.context().close();
      });

      test("a new page's functions need no restart", async () => {
        project.write({ [`${lib}/added.ts`]: moduleWith("added") });
        framework.addPage(project);
        await eventually(async () => expect((await fetch(`${server.url}/added`)).status).toBe(200));
        const { page, call } = await openApp(`${server.url}/added`);
        expect(await call("added")).toBe("added 12");
        await page.context().close();
      });

      // It comes last, since Vite shows the errors that it causes to the next page that opens.
      test("no address gives the text of server code", async () => {
        const files = ["functions.ts", "store.server.ts", "report.ts"].map((name) => `${lib}/${name}`);
        // The build from the tests above is still on disk.
        const built = builtFilesWith(project, "SECRET_KEY").filter((file) => !file.startsWith(`${lib}/`));
        expect(built).not.toEqual([]);
        for (const path of [...files, ...built].flatMap((file) => addressesOf(project.root, file))) {
          for (const kind of ["script", "document"]) {
            const { text } = await ask(server.url + path, { "sec-fetch-dest": kind });
            expect(text.match(MARKER), `${path} as a ${kind}`).toBeNull();
          }
        }
      });
    });

    if (framework.setBase) {
      test("under a base path, calls go to the route under that path", async () => {
        framework.setBase!(project);
        await succeeds(commands.build);
        const server = await startServer(project, commands.start, commands.ready);
        const { call, context } = await openApp(`${server.url}/shop/`);
        expect(await call("inPage")).toBe("page");
        for (const name of ["enrolProps", "enrolPropsOnServer"])
          expect((await call(name)).action).toMatch(/^\/shop\/api\/?\?form=enrol&/);
        await context.close();
        await server.stop("SIGKILL");
      });
    }

    test("a stub whose function would be missing from the server fails the build, which says what to add", async () => {
      project.write({ [`${lib}/hidden.ts`]: moduleWith("hidden") });
      framework.hideImport(project);
      const { code, output } = await sh(project, commands.build);
      expect(output).toContain(`Add roots: ["${lib}/hidden.ts"]`);
      expect(code).not.toBe(0);
      project.edit("pu-239.config.ts", "{ handler", `{ roots: ["${lib}/hidden.ts"], handler`);
      expect(await succeeds("pu-239 list")).toContain("hidden");
    });

    if (framework.removeEndpoint) {
      const { edit, hint } = framework.removeEndpoint;
      test("an app with functions and no endpoint fails the build, which says what to add", async () => {
        edit(project);
        const { code, output } = await sh(project, commands.build);
        expect(output).toMatch(
          /the browser can call \d+ server functions, but nothing serves (\/shop)?\/api/,
        );
        expect(output).toContain(hint);
        expect(code).not.toBe(0);
      });
    }
  });
}
