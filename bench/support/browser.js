import { launchChromium } from "../../scripts/chromium.js";

/** Gives `use` a page in the system's Chromium, and the browser's version. */
export async function withPage(use) {
  const browser = await launchChromium();
  try {
    return await use(await browser.newPage(), browser.version());
  } finally {
    await browser.close();
  }
}
