/** Top-level code that uses real packages. Both halves are built and run. */
import { join } from "node:path";
import { testPlacement } from "../support/placement.ts";

const PACKAGES =
  "@types/jsonwebtoken axios dayjs firebase-admin jsonwebtoken libsql nanoid reflect-metadata stripe tsyringe zustand";

const DB = `import Database from "libsql";
export const db = new Database(":memory:");
db.exec("create table notes (text default 'SECRET')");`;
const COUNT = 'export const run = server(async () => db.prepare("select * from notes").all().length);';
const withDb = (code: string, more: Record<string, string> = {}) => ({
  "db.ts": DB,
  "app.ts": `$server import { db } from "./db";\n${code}\n${COUNT}`,
  ...more,
});
const MONTH = 'dayjs("2026-10-05").locale("de").format("MMMM")';
const AXIOS = `export const page = () => axios.get("/news");
  export const run = server(async () => String(axios.defaults.headers.common.Authorization).length > 10);`;

testPlacement(
  {
    "a timer whose function keeps a result": {
      program: withDb(`db.exec("insert into notes default values");
        let swept!: () => void;
        const first = new Promise<void>((resolve) => (swept = resolve));
        function sweep() { const { changes } = db.prepare("delete from notes").run(); if (changes > 0) swept(); }
        setInterval(sweep, RAN.length).unref();
        server.setup(() => first);`),
      runs: "server",
      gives: 0,
    },
    "migrations from a file that imports the database": {
      program: withDb('import { runMigrations } from "./migrate";\nawait runMigrations(RAN);', {
        "migrate.ts": `import { db } from "./db";
          export async function runMigrations(text: string) { db.prepare("insert into notes values (?)").run(text); }`,
      }),
      runs: "server",
      gives: 1,
    },
    "a prepared statement in a loop": {
      program: withDb(`const insert = db.prepare("insert into notes values (?)");
        for (const row of [RAN, "b"]) insert.run(row);`),
      runs: "server",
      gives: 2,
    },
    "one entry of a package that sets up another": {
      program: `import { initializeApp } from "firebase-admin/app"; import { getAuth } from "firebase-admin/auth";
        initializeApp({ projectId: RAN && "SECRET" });
        export const run = server(async () => getAuth().app.options.projectId!.startsWith("secret"));`,
      runs: "server",
      gives: true,
    },
    "the same in an export that nothing imports": {
      program: `import { getApp, initializeApp } from "firebase-admin/app";
        export const app = initializeApp({ projectId: RAN && "SECRET" }, "second");
        export const run = server(async () => getApp("second").name);`,
      runs: "server",
      gives: "second",
    },
    "a file that sets a package up, imported for its effect": {
      program: {
        "dayjs-setup.ts":
          'import dayjs from "dayjs"; import utc from "dayjs/plugin/utc.js"; dayjs.extend(RAN && utc);',
        "app.ts": `$server import dayjs from "dayjs"; import "./dayjs-setup";
          export const page = () => (dayjs as any).utc();
          export const run = server(async () => String((dayjs as any).utc(0).year()));`,
      },
      runs: "both",
      gives: "1970",
    },
    "a package's locale": {
      program: `import dayjs from "dayjs"; import "dayjs/locale/de.js"; export const run = server(async () => ${MONTH});`,
      gives: "Oktober",
    },
    "a locale for a package that another file's functions use": {
      program: 'import "dayjs/locale/fr.js"; export const run = server(async () => 1);',
      gives: 1,
      warns: /^app.ts:2:1 this runs only in the browser, but it works on "dayjs\/locale\/fr.js"/,
    },
    "reflect-metadata, and classes that are named only as a constructor's types": {
      program: {
        "clock.ts": 'import { injectable } from "tsyringe"; @injectable() export class Clock { now = 1; }',
        "app.ts": `$server import "reflect-metadata"; import { container, injectable } from "tsyringe"; import { Clock } from "./clock";
          @injectable() class Repo { key = "SECRET"; }
          @injectable() class Service { constructor(readonly repo: Repo, readonly clock: Clock) {} }
          export const run = server(async () => { const { repo, clock } = container.resolve(Service); return repo.key.length > clock.now; });`,
      },
      gives: true,
    },
    "an exported function with a secret, which nothing imports yet": {
      program: `import jwt from "jsonwebtoken"; const KEY = "SECRET";
        export function verify(token: string) { return jwt.verify(token, KEY); }
        export const run = server(async () => jwt.sign("a", KEY).split(".").length);`,
      gives: 3,
    },
    "a default header of a client that the browser uses too": {
      program: `import axios from "axios";\naxios.defaults.headers.common.Authorization = "Bearer SECRET";\n${AXIOS}`,
      gives: true,
      leaks: true,
      warns:
        /^app.ts:3:1 this sets up "axios" on both sides, so the browser gets its text too.*server\.setup/,
    },
    "the same in server.setup": {
      program: `import axios from "axios";
        server.setup(() => { axios.defaults.headers.common["X-Key"] = "SECRET"; });
        export const page = () => axios.get("/news");
        export const run = server(async () => "X-Key" in axios.defaults.headers.common);`,
      gives: true,
    },
    "a call of a package that nothing else uses": {
      program:
        'import { nanoid } from "nanoid";\nnanoid(RAN.length);\nexport const run = server(async () => 1);',
      runs: "client",
      gives: 1,
    },
    "a client whose last use was commented out": {
      program: `import Stripe from "stripe";\nconst stripe = new Stripe("SECRET");
        export const run = server(async () => /* stripe.charges.list() */ 1);`,
      gives: 1,
      leaks: true,
      warns: /^app.ts:3:7 nothing uses "stripe", and the browser would run it/,
    },
    "a store that a server function changes and the page reads": {
      program: `import { createStore } from "zustand/vanilla";\nconst cart = createStore(() => ({ items: 0 }));
        export const run = server(async () => { cart.setState({ items: 1 }); return 1; });
        export const page = () => cart.getState().items;`,
      gives: 1,
      warns: /^app.ts:4:\d+ the server seems to change "cart" here, but the browser uses its own copy/,
    },
  },
  {
    "tsconfig.json":
      '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
  },
  { prepare: (project) => project.link(PACKAGES.split(" "), join(import.meta.dirname, "splitting")) },
);
