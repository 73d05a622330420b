import assert from "node:assert/strict";
import { test } from "node:test";
import { screenshot, sees, signIn, withPage } from "./browser.js";
import { call, peers } from "./cluster.js";
import { SPACES } from "./fleet.js";

/** What only that topology's drawing says. */
const CAPTIONS = new Map([
  ["hypercube", /A cube of \d dimensions/],
  ["managed-hypercube", /A cube of 3 dimensions/],
  ["multiring", /[2-3] rings/],
  ["torus", /3-dimensional torus/],
  ["topic-gossip", /5 topic groups/],
  ["content", /A tree of \d levels/],
]);

export function topologyTests() {
  test("draws each topology, counts an audience, and shows the route that a message took", () =>
    withPage(peers[0].url, async (page) => {
      await signIn(page, "root");
      await page.fill("#topic", "jobs.render");
      await page.fill("#fields", "frames=48");
      await page.fill("#text", "scene 12, take 3");
      for (const [i, { name, topology }] of SPACES.entries()) {
        await page.emulateMedia({ colorScheme: i % 2 ? "dark" : "light" });
        await page.click(`#spaces a[href="#${name}"]`);
        await sees(page, "#figures", `${topology} · 7 peers · 11 members`);
        await sees(page, "#caption", CAPTIONS.get(topology) ?? "");
        await sees(page, "#health", "Whole");
        await page.fill("#audience", "gpu & !canary");
        await sees(page, "#reach", "Would reach 3 subscriptions on 3 peers");

        const takers = ["peer-1", "peer-3", "peer-6"];
        assert.deepEqual(await page.locator(".peer.lit .name").allTextContents(), takers);
        assert.equal(await page.locator(".peer").count(), 7);
        assert.equal(await page.locator(".label", { hasText: "no position" }).count(), 0);

        const reply = page.waitForResponse(/messages/);
        await page.click("#submit");
        await sees(page, "#outcome", "Delivered to 3 subscriptions");
        const sent = (await reply).request().postDataJSON();
        assert.deepEqual([sent.fields, sent.text], [{ frames: 48 }, "scene 12, take 3"]);
        assert.deepEqual(await page.locator(".peer.took .name").allTextContents(), takers);
        assert.equal(await page.locator(".peer.origin .name").textContent(), "peer-0");
        assert.equal(
          await page.locator(".hop").count(),
          (await page.locator(".hops li").count()) - 1,
        );
        await screenshot(page, topology);
      }
    }));

  test("follows a change of topology", () =>
    withPage(
      `${peers[6].url}/console/#builds`,
      async (page) => {
        await sees(page, "#caption", "A cube");
        await call("spaces/builds", { topology: "multiring" }, "PATCH");
        await sees(page, "#caption", "1 ring");
      },
      { reducedMotion: "no-preference" },
    ));
}
