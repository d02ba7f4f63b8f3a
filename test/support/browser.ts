/** The system's Chromium, shared by the tests of one file. */
import type { Browser, BrowserContext, BrowserContextOptions, Page } from "playwright-core";
import { launchChromium } from "../../scripts/chromium.js";
import { onCleanup } from "./project.ts";

/** Long enough for a dev server's first page on a busy machine. */
const TIMEOUT_MS = 60_000;

let launched: Promise<Browser> | undefined;

/** Starts on first use, and closes after the last test of the file. */
export function launchBrowser(): Promise<Browser> {
  launched ??= launchChromium().then((browser) => {
    onCleanup(() => browser.close());
    return browser;
  });
  return launched;
}

/** End a tab with this, and not with `page.close()`, which Chromium may never confirm if the page is reloading. */
export async function closeContext(context: BrowserContext): Promise<void> {
  await context.close();
}

export interface Tab {
  page: Page;
  context: BrowserContext;
  /** Uncaught exceptions and `console.error` lines so far. Chromium logs each failed request here too. */
  errors: string[];
}

export interface TabOptions extends BrowserContextOptions {
  /** Another tab's context, to share its cookies. By default each page has a new one, as another user would. */
  context?: BrowserContext;
}

/** Opens a page, and goes to `url` if there is one. */
export async function openPage(url?: string, { context, ...options }: TabOptions = {}): Promise<Tab> {
  context ??= await (await launchBrowser()).newContext(options);
  context.setDefaultTimeout(TIMEOUT_MS);
  const page = await context.newPage();
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(`${error.name}: ${error.message}`));
  page.on("console", (message) => {
    // Chromium asks for an icon of its own accord, and few test pages have one.
    if (message.type() === "error" && !message.location().url.endsWith("/favicon.ico"))
      errors.push(message.text());
  });
  if (url) await page.goto(url);
  return { page, context, errors };
}
