/** @import { Link, Overlay, Peer, State } from "../draw/types.js" */

/** How long a peer is marked after it has joined or gone. */
const NEWS_MILLIS = 8000;

/** @typedef {Peer & { state: State, since: number }} Known */
/** @typedef {{ name: string, news: "joined" | "is back" | "is in doubt" | "is gone" }} Change */

/** A report has only the peers that answered. This remembers the others, to tell what became of them. */
export class PeerHistory {
  /** @type {Known[]} */
  #peers = [];
  /** @type {Link[]} */
  #links = [];

  /** Until one report has accounted for everyone, an unknown peer need not be a new one. */
  #hasBaseline = false;

  /**
   * @param {Overlay} report
   * @param {number} now
   * @returns {{ overlay: Overlay, changes: Change[] }}
   */
  add(report, now) {
    const before = new Map(this.#peers.map((peer) => [peer.id, peer]));
    const present = new Set(report.peers.map((peer) => peer.id));
    const names = new Set(report.peers.map((peer) => peer.name));
    // A peer that starts again has a new id, and takes the place of its former self.
    const missing = this.#peers.filter((peer) => !present.has(peer.id) && !names.has(peer.name));
    const strangers = report.unreachable
      .filter((name) => !names.has(name) && !missing.some((peer) => peer.name === name))
      .map((name) => ({
        id: `? ${name}`,
        name,
        address: "",
        members: 0,
        positions: [],
        repairing: false,
      }));

    /** @type {Change[]} */
    const changes = [];
    /** @type {(peer: Peer, state: State) => Known} */
    const mark = (peer, state) => {
      const old = before.get(peer.id);
      const news = old?.state === state ? undefined : newsOf(old?.state, state);
      if (news) changes.push({ name: peer.name, news });
      return { ...peer, state, since: old?.state === state ? old.since : now };
    };
    /** @param {Peer} peer */
    const isNew = ({ id, name }) => {
      const old = before.get(id) ?? before.get(`? ${name}`);
      return old ? old.state === "joined" && now - old.since < NEWS_MILLIS : this.#hasBaseline;
    };

    this.#peers = [
      ...report.peers.map((peer) =>
        mark(peer, isNew(peer) ? "joined" : peer.repairing ? "repairing" : "up"),
      ),
      ...[...missing, ...strangers].map((peer) => mark(peer, absence(peer, report))),
    ]
      .filter((peer) => peer.state !== "gone" || now - peer.since < NEWS_MILLIS)
      .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
    this.#hasBaseline ||= report.complete;

    const shown = new Set(this.#peers.map((peer) => peer.id));
    const lost = this.#links.filter(
      ({ from, to }) => shown.has(from) && shown.has(to) && !(present.has(from) && present.has(to)),
    );
    this.#links = [...report.links, ...lost];
    return { overlay: { ...report, peers: this.#peers, links: this.#links }, changes };
  }
}

/**
 * Only a complete report proves that a peer is gone.
 * @param {Peer} peer
 * @param {Overlay} report
 * @returns {State}
 */
function absence(peer, report) {
  if (report.complete || peer.state === "gone") return "gone";
  return report.unreachable.includes(peer.name) || peer.state === "doubt" ? "doubt" : "unheard";
}

/**
 * @param {State | undefined} old
 * @param {State} state
 * @returns {Change["news"] | undefined}
 */
function newsOf(old, state) {
  if (state === "joined") return "joined";
  if (state === "doubt") return "is in doubt";
  if (state === "gone") return "is gone";
  return old === "doubt" || old === "gone" ? "is back" : undefined;
}
