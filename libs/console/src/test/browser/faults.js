import assert from "node:assert/strict";
import { test } from "node:test";
import { screenshot, sees, withPage } from "./browser.js";
import { call, peers, startPeer } from "./cluster.js";
import { HOSTILE } from "./panels.js";

export function faultTests() {
  test("shows peers joining, in doubt, back and gone, and outlasts a restart of its own peer", () =>
    withPage(
      peers[6].url,
      async (page) => {
        await sees(page, "#health", "Whole");
        await startPeer(HOSTILE);
        await sees(page, "#activity", `${HOSTILE} joined`);
        await sees(page, ".peer.joined .name", HOSTILE.slice(0, 12));

        peers[2].process.kill("SIGSTOP");
        await sees(page, ".peer.doubt", "peer-2");
        await sees(page, "#health", "in doubt");
        await screenshot(page, "doubt");
        peers[2].process.kill("SIGCONT");
        await sees(page, "#activity", "peer-2 is back");

        peers[3].process.kill("SIGKILL");
        await sees(page, ".peer.gone", "peer-3");
        await screenshot(page, "gone");

        await page.click("#tail-tab");
        await page.click("#tail-start");
        await sees(page, "#tail-status", "Listening");
        await call("spaces/default/messages", { text: "before", retain: "5m" });
        await sees(page, "#tail-rows", "before");
        peers[6].process.kill("SIGKILL");
        await sees(page, "#health", "Out of touch");
        await sees(page, "#tail-status", "Trying again");

        await call("spaces/default/messages", { text: "meanwhile", retain: "5m" });
        await startPeer(peers[6].name, false, peers[6]);
        await sees(page, "#tail-rows", "meanwhile");
        await sees(page, "#tail-rows", "gap");
        assert.equal(await page.locator("#tail-rows tr", { hasText: "before" }).count(), 1);
      },
      { reducedMotion: "no-preference" },
    ));
}
