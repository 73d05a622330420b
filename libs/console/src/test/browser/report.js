import assert from "node:assert/strict";
import { once } from "node:events";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { screenshot, sees, withPage } from "./browser.js";
import { earshot, WORK } from "./cluster.js";

export function reportTests() {
  test("opens offline, with every topology drawn and plotted", async () => {
    const file = join(WORK, "report.html");
    const [exitCode] = await once(
      earshot("sim", "--topology", "all", "--peers", "24", "--report", file),
      "exit",
    );
    assert.equal(exitCode, 0);

    await withPage(
      pathToFileURL(file).href,
      async (page) => {
        await sees(page, "#verdict", "Every promise was kept");
        assert.equal(await page.locator("#overlays .peer").count(), 6 * 24);
        assert.equal(await page.locator("#hops .line, #load .line").count(), 2 * 6);
        assert.equal(await page.locator("#repair .bar.whole").count(), 3 * 6);
        await sees(page, "#figures tr", /^Lost0{6}$/);
        await screenshot(page, "report");
      },
      { offline: true },
    );
  });
}
