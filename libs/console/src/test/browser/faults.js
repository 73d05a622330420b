import { test } from "node:test";
import { screenshot, sees, withPage } from "./browser.js";
import { peers, startPeer } from "./cluster.js";
import { HOSTILE } from "./panels.js";

export function faultTests() {
  test("shows peers joining, in doubt, back and gone, and its own peer's silence", () =>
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

        peers[6].process.kill("SIGKILL");
        await sees(page, "#health", "Out of touch");
      },
      { reducedMotion: "no-preference" },
    ));
}
