import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { screenshot, sees, withPage } from "./browser.js";
import { call, earshot, peers, subscribe, WORK } from "./cluster.js";

export const HOSTILE = `<img src=x onerror=alert(1)>"'&amp;</svg>`;

export function panelTests() {
  test("is searched and used by keyboard", () =>
    withPage(peers[6].url, async (page) => {
      await sees(page, "#spaces details details", "render");
      await page.keyboard.press("/");
      await page.keyboard.type("ticker");
      await page.locator("#spaces a", { hasText: "render" }).waitFor({ state: "detached" });
      await page.keyboard.press("Enter");
      await sees(page, "#caption", "A tree");

      await page.locator("#theme").press("Enter");
      await sees(page, "#theme", "light");
      await page.keyboard.press("Tab");
      await sees(page, "#peer h2", "peer-0");
      await page.keyboard.press("ArrowLeft");
      await sees(page, "#peer h2", "peer-6");

      await page.keyboard.press("+");
      await page.locator('.overlay > g[transform*="scale(2)"]').waitFor();
      await page.keyboard.press("-");
      await page.locator(".peer", { hasText: "peer-1" }).locator(".body").click();
      await sees(page, "#peer h2", "peer-1");

      await page.fill("#members-audience", "ssd & !gpu");
      await sees(page, "#members-status", /^1 member$/);
      await sees(page, "#member-rows", "cache-1");
      await page.locator("#members-tab").press("ArrowRight");
      await sees(page, "#peer-rows", "root");
      await page.fill("#audience", "gpu &");
      await sees(page, "#reach", "column");
      await screenshot(page, "peers");
      await page.setViewportSize({ width: 420, height: 800 });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 420);
      await screenshot(page, "narrow");
    }));

  test("shows users' text as text", async () => {
    const word = "<b>__proto__</b>";
    await call("spaces", {
      name: "odd",
      topology: "topic-gossip",
      group: "constructor",
      keywords: [word],
    });
    const filter = `note != ${JSON.stringify(HOSTILE)}`;
    await subscribe(peers[1], "odd", { name: HOSTILE, topic: word, filter }, [HOSTILE]);
    const records = join(WORK, "records.jsonl");
    writeFileSync(records, JSON.stringify({ [word]: HOSTILE }));
    const address = new URL(peers[6].url).host;
    earshot("serve", "--peer", address, "--space", "odd", "--name", word, "--records", records);

    await withPage(`${peers[6].url}/console/#odd`, async (page) => {
      await sees(page, "#about", word);
      await sees(page, ".label", word);
      await sees(page, "#member-rows td", HOSTILE);
      await sees(page, "#member-rows .chip", HOSTILE);

      await page.click("#tail-tab");
      await page.fill("#tail-attributes", word);
      await page.click("#tail-start");
      await sees(page, "#tail-status", "Listening");
      await page.fill("#audience", word);
      await page.fill("#topic", word);
      await page.fill("#fields", `${word}=${word}\nbig=9007199254740993`);
      await page.fill("#text", `${HOSTILE}\nevent: error\n`);
      await page.keyboard.press("Control+Enter");
      await sees(page, "#tail-rows td", HOSTILE);
      await sees(page, "#tail-rows .chip", `${word}="${word}"`);
      await sees(page, "#tail-rows .chip", "big=9007199254740993");

      await page.click("#query-tab");
      await page.fill("#audience", "");
      await sees(page, "#reach", "Would ask 1 advertiser");
      await page.click("#submit");
      await sees(page, "#outcome", "1 of 1 advertiser answered");
      await sees(page, ".answers b", word);
      await sees(page, ".answers .chip", "<img src=x");
      assert.equal(await page.locator("main img, b b, code b, td b").count(), 0);
      await screenshot(page, "hostile");
    });
  });

  test("keeps only the end of a long tail, and replays on request", async () => {
    await call("spaces/default/messages", { topic: "log", text: "kept", retain: "5m" });
    await withPage(peers[6].url, async (page) => {
      await page.click("#tail-tab");
      await page.check("#tail-replay");
      await page.locator("#tail-topic").fill("log");
      await page.keyboard.press("Enter");
      await sees(page, "#tail-rows", "kept");
      for (let n = 1; n <= 220; n++) {
        await call("spaces/default/messages", { topic: "log.app", fields: { n }, text: "ok" });
      }
      await sees(page, "#tail-status", "221 messages, of which the last 200 are kept");
      assert.equal(await page.locator("#tail-rows tr").count(), 200);
      await sees(page, "#tail-rows tr:first-child", "n=220");
      await screenshot(page, "tail");
      await page.click("#tail-stop");
      await sees(page, "#figures", "11 members");
    });
  });
}
