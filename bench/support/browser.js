import { execSync } from "node:child_process";
import { chromium } from "playwright-core";

/** Gives `use` a page in the system's Chromium, and the browser's version. */
export async function withPage(use) {
  const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-background-networking", "--disable-component-update", "--disable-sync"],
  });
  try {
    return await use(await browser.newPage(), browser.version());
  } finally {
    await browser.close();
  }
}
