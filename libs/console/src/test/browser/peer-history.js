/** @import { Overlay } from "../../main/resources/console/draw/types.js" */
import assert from "node:assert/strict";
import { test } from "node:test";
import { PeerHistory } from "../../main/resources/console/app/peer-history.js";

/**
 * @param {string[]} ids Each starts with its peer's name, which is one letter.
 * @param {string[]} unreachable
 * @returns {Overlay}
 */
const report = (ids, unreachable = []) => ({
  topology: "hypercube",
  topology_settings: {},
  peers: ids.map((id) => ({
    id,
    name: id[0],
    address: "",
    members: 0,
    positions: [],
    repairing: false,
  })),
  links: [],
  complete: unreachable.length === 0,
  unreachable,
});

export function historyTests() {
  test("calls a peer gone or new only when a complete report proves it", () => {
    const history = new PeerHistory();
    /** @type {(seconds: number, next: Overlay) => string} */
    const at = (seconds, next) =>
      history
        .add(next, seconds * 1000)
        .overlay.peers.map((peer) => `${peer.name} ${peer.state}`)
        .join(", ");

    assert.equal(at(0, report(["a"], ["b"])), "a up, b doubt");
    assert.equal(at(1, report(["a", "b", "c"])), "a up, b up, c up");
    assert.equal(at(2, report(["a"], ["b"])), "a up, b doubt, c unheard");
    assert.equal(at(3, report(["a", "c2"])), "a up, b gone, c joined");
    assert.equal(at(11, report(["a", "c2"])), "a up, c up");
  });
}
