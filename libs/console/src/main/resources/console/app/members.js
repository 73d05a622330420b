/** The table of members. */
/** @import { Census, Member } from "./types.js" */
import { clip, count, el, fill, input, part, row } from "../dom.js";
import { inSpace, json } from "./api.js";
import { Poll } from "./poll.js";
import { chips, explain, shortfall } from "./words.js";

const MOST_ROWS = 200;

export class MemberTable {
  #space = "";
  #poll = new Poll(
    2000,
    (signal) => this.#list(signal),
    (problem) => show([], "", explain(problem, "Listing members needs the admin grant")),
  );

  constructor() {
    input("members-audience").oninput = () => this.#poll.afterTyping();
  }

  /** @param {string} space */
  open(space) {
    this.#space = space;
    show([], "", "");
    this.refresh();
  }

  refresh() {
    if (this.#space && !part("members").hidden) this.#poll.restart();
    else this.#poll.stop();
  }

  /** @param {AbortSignal} signal */
  async #list(signal) {
    const audience = input("members-audience").value;
    const query = { audience, limit: String(MOST_ROWS), timeout: "3s" };
    /** @type {Census} */
    const census = await json(inSpace(this.#space, "members"), { query, signal });
    const { members, total } = census;
    const size =
      (members.length < total ? `The first ${members.length} of ` : "") + count(total, "member");
    const nobody = audience
      ? "This audience selects nobody."
      : `Nobody is here yet. Try: earshot sub --space ${this.#space} --attr gpu`;
    show(members, [size, shortfall(census)].filter(Boolean).join("; "), total > 0 ? "" : nobody);
  }
}

/**
 * @param {Member[]} members
 * @param {string} status
 * @param {string} notice
 */
function show(members, status, notice) {
  const rows = members.map((member) =>
    row(clip(member.name, 120), member.peer, chips(member.attributes), interestOf(member)),
  );
  fill(part("member-rows"), ...rows);
  fill(part("members-status"), status);
  fill(part("members-notice"), notice);
}

/** @param {Member} member */
function interestOf({ kind, topic, exact, filter }) {
  /** @param {string} words */
  const soft = (words) => el("span", { class: "soft" }, words);
  /** @param {string} text */
  const code = (text) => el("code", {}, clip(text, 200));
  const what =
    kind === "advertisement"
      ? [soft("answers queries")]
      : [
          soft(exact ? "hears only " : "hears "),
          topic ? code(topic) : soft(exact ? "the root topic" : "every topic"),
        ];
  return el("span", {}, ...what, ...(filter ? [soft(" where "), code(filter)] : []));
}
