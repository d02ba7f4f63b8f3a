// Fails, and says what to install, when a tool that `npm run test:full` needs is missing.
import { spawnSync } from "node:child_process";
import { postgresProgram } from "./postgres.js";

const tools = [
  [
    process.env.CHROMIUM ?? "chromium",
    "--version",
    "Chromium: `apt-get install chromium`, or set CHROMIUM to its path",
  ],
  ["cargo", "--version", "Rust: install it with rustup"],
  ["cargo-clippy", "--version", "Clippy: `rustup component add clippy`"],
  ["nginx", "-v", "nginx: `apt-get install nginx`"],
  [postgresProgram("initdb"), "--version", "PostgreSQL: `apt-get install postgresql`"],
  ["git", "--version", "git: `apt-get install git`"],
];

const missing = tools.filter(([command, flag]) => spawnSync(command, [flag]).status !== 0);
if (missing.length > 0) {
  console.error(`npm run test:full needs:\n${missing.map((tool) => `  - ${tool[2]}`).join("\n")}`);
  process.exit(1);
}
