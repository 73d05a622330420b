/** The live overlay: its drawing, its figures, its news, and the list of its peers. */
/** @import { Overlay, Peer, State } from "../draw/types.js" */
/** @import { Problem } from "./api.js" */
/** @import { Change } from "./peer-history.js" */
import { clip, count, el, fill, part, row, timeOfDay } from "../dom.js";
import { Canvas } from "../draw/canvas.js";
import { d3 } from "../draw/d3.js";
import { isAbsent } from "../draw/paint.js";
import { inSpace, json } from "./api.js";
import { PeerHistory } from "./peer-history.js";
import { Poll } from "./poll.js";
import { chips, explain } from "./words.js";

const MOST_NEWS = 6;
const NEWS_MILLIS = 60_000;

/** @type {Record<State, [words: string, tone: string]>} */
const STATES = {
  up: ["up", "good"],
  joined: ["just joined", "good"],
  repairing: ["repairing", "soft"],
  doubt: ["in doubt", "warn"],
  unheard: ["not heard from", "soft"],
  gone: ["gone", "bad"],
};

const NEWS_TONES = { joined: "good", "is back": "good", "is in doubt": "warn", "is gone": "bad" };

export class Stage {
  canvas = new Canvas(part("canvas"), part("caption"), showPeer);

  /** Whether the peer has shown this caller the overlay, which it does only for admins. */
  isAdmin = false;

  #space = "";
  #history = new PeerHistory();
  #poll = new Poll(
    1000,
    (signal) => this.#survey(signal),
    (problem) => this.#fail(problem),
  );

  /** @param {string} space */
  open(space) {
    this.#space = space;
    this.#clear();
    this.#poll.restart();
  }

  #clear() {
    this.isAdmin = false;
    this.#history = new PeerHistory();
    this.canvas.show(undefined);
    ["figures", "health", "activity", "peer-rows", "stage-notice"].forEach((id) => fill(part(id)));
  }

  /** @param {AbortSignal} signal */
  async #survey(signal) {
    /** @type {Overlay} */
    const report = await json(inSpace(this.#space, "overlay"), {
      query: { timeout: "2s" },
      signal,
    });
    const { overlay, changes } = this.#history.add(report, performance.now());
    this.isAdmin = true;
    this.canvas.show(overlay);
    changes.forEach(announce);
    const members = d3.sum(report.peers, (peer) => peer.members);
    const figures = [report.topology, count(report.peers.length, "peer"), count(members, "member")];
    fill(part("figures"), figures.join(" · "));
    fill(part("health"), healthOf(overlay));
    fill(part("stage-notice"));
    fill(
      part("peer-rows"),
      ...overlay.peers.map((peer) =>
        row(
          peer.name,
          stateOf(peer),
          el("code", {}, peer.address),
          isAbsent(peer) ? "" : String(peer.members),
          chips(peer.positions),
        ),
      ),
    );
  }

  /** @param {Problem} problem */
  #fail(problem) {
    const mayPass = problem.status === 0 || problem.status === 503;
    if (!mayPass) this.#clear();
    fill(part("health"), mayPass ? dot("Out of touch", "bad") : "");
    fill(part("stage-notice"), explain(problem, "The overlay and routes need the admin grant"));
  }
}

/** @type {(words: string, tone: string) => HTMLElement} */
const dot = (words, tone) => el("span", { class: `dot ${tone}` }, words);

/** @param {Peer} peer */
const stateOf = ({ state = "up" }) => dot(...STATES[state]);

/** @param {Overlay} overlay */
function healthOf({ peers, complete }) {
  const doubted = peers.filter((peer) => peer.state === "doubt").length;
  if (doubted > 0) return dot(`${count(doubted, "peer")} in doubt`, "warn");
  if (!complete) return dot("Some peers did not report", "warn");
  const isRepairing = peers.some((peer) => peer.repairing && !isAbsent(peer));
  return isRepairing ? dot("Repairing", "warn") : dot("Whole", "good");
}

/** @param {Change} change */
function announce({ name, news }) {
  const list = part("activity");
  const item = el(
    "li",
    { class: `dot ${NEWS_TONES[news]}` },
    el("span", {}, clip(name, 60)),
    ` ${news}`,
    el("time", {}, timeOfDay()),
  );
  list.prepend(item);
  list.children[MOST_NEWS]?.remove();
  setTimeout(() => item.remove(), NEWS_MILLIS);
}

/** @param {Peer | undefined} peer */
function showPeer(peer) {
  part("peer").hidden = !peer;
  if (peer) {
    // The card goes to the side on which the peer is not.
    const stage = part("stage").getBoundingClientRect();
    const x = document.querySelector(".peer.selected")?.getBoundingClientRect().x ?? 0;
    part("peer").classList.toggle("left", x > stage.x + stage.width / 2);
    fill(
      part("peer"),
      el("h2", {}, peer.name),
      el("p", {}, stateOf(peer), isAbsent(peer) ? "" : ` · ${count(peer.members, "member")}`),
      el("p", { class: "soft" }, peer.address),
      chips(peer.positions),
    );
  }
}
