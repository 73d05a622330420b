/** Opens pages in headless Chromium, and fails a test whose page misbehaves. */
/** @import { Browser, Page } from "playwright-core" */
import assert from "node:assert/strict";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { tokenOf, WORK } from "./cluster.js";

/** @type {Browser | undefined} */
let browser;

export const closeBrowser = () => browser?.close();

/**
 * The page may not throw, break its policy, open a dialog, or ask any other origin for anything.
 * @param {string} url
 * @param {(page: Page) => Promise<void>} use
 * @param {import("playwright-core").BrowserContextOptions} options
 */
export async function withPage(url, use, options = {}) {
  browser ??= await chromium.launch({
    executablePath: process.env.CHROMIUM,
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"],
  });
  const viewport = { width: 1360, height: 860 };
  const page = await browser.newPage({ viewport, reducedMotion: "reduce", ...options });
  page.setDefaultTimeout(30_000);
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error.stack)));
  page.on("dialog", (dialog) => faults.push(`a dialog: ${dialog.message()}`));
  page.on("console", (message) => {
    const isRefusal = message.text().startsWith("Failed to load resource");
    if (message.type() === "error" && !isRefusal) faults.push(message.text());
  });
  page.on("request", (request) => {
    const asked = request.url();
    const isOwn = url.startsWith("file:")
      ? asked === url
      : asked.startsWith(`${new URL(url).origin}/`);
    if (!(isOwn || asked.startsWith("data:"))) faults.push(`a request for ${asked}`);
    if (!asked.startsWith("data:") && asked.includes("eyJ")) faults.push("a token in a URL");
  });
  try {
    await page.goto(url);
    await use(page);
  } catch (failure) {
    await screenshot(page, `failure-${Date.now()}`);
    throw new Error(`${failure}\n${faults.join("\n")}`, { cause: failure });
  } finally {
    await page.close();
  }
  assert.deepEqual(faults, []);
}

/**
 * @param {Page} page
 * @param {string} subject
 */
export async function signIn(page, subject) {
  await page.fill("#token", tokenOf(subject));
  await page.keyboard.press("Enter");
}

/**
 * Waits until an element that the selector finds has the text.
 * @param {Page} page
 * @param {string} selector
 * @param {string | RegExp} text
 */
export const sees = (page, selector, text) =>
  page.locator(selector, { hasText: text }).first().waitFor();

/**
 * @param {Page} page
 * @param {string} name
 */
export const screenshot = (page, name) =>
  page.screenshot({ path: join(WORK, `${name}.png`), fullPage: true });
