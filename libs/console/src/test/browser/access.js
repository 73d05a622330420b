import assert from "node:assert/strict";
import { test } from "node:test";
import { screenshot, sees, signIn, withPage } from "./browser.js";
import { call, peers } from "./cluster.js";

export function accessTests() {
  test("asks for a token, and says which grant each part lacks", async () => {
    await call("spaces/render", { grants: [{ subject: "ci", permissions: ["publish"] }] }, "PATCH");
    await withPage(peers[0].url, async (page) => {
      await page.fill("#token", "wrong");
      await page.keyboard.press("Enter");
      await sees(page, "#sign-in-problem", "token");
      await screenshot(page, "sign-in");
      await signIn(page, "ci");

      await sees(page, "#title", "render");
      await page.evaluate(`import("./app/sign-in.js").then((it) => it.askForToken(null, "late"))`);
      assert.ok(await page.isHidden("#sign-in"), "a late refusal leaves the new token alone");
      assert.equal(await page.locator("#spaces a").count(), 1);
      await sees(page, "#stage-notice", /need the admin grant.*render/);
      await sees(page, "#members-notice", "needs the admin grant");
      await page.fill("#audience", "region=us");
      await sees(page, "#reach", /^Would reach 1 subscription$/);
      await page.click("#submit");
      await sees(page, "#outcome", "Delivered to 1 subscription");
      await screenshot(page, "publisher");
      await page.click("#query-tab");
      await sees(page, "#reach", "needs the query grant");
      await page.click("#tail-tab");
      await page.click("#tail-start");
      await sees(page, "#tail-status", "needs the subscribe grant");

      await page.click("#sign-out");
      await sees(page, "#sign-in", "needs a token");
    });
  });
}
