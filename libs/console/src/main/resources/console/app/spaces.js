/** The tree of spaces, and its search. */
/** @import { Space } from "./types.js" */
import { el, fill, input, part } from "../dom.js";
import { d3 } from "../draw/d3.js";
import { json } from "./api.js";
import { Poll } from "./poll.js";
import { explain } from "./words.js";

export class SpaceTree {
  #search = input("search");
  #current = "";
  /** @type {Space[]} */
  #shown = [];
  /** @type {Set<string>} */
  #folded = new Set();
  #poll;

  /** @param {(spaces: Space[]) => void} onListed Gets all that the caller may see. */
  constructor(onListed) {
    this.#poll = new Poll(
      4000,
      async (signal) => {
        const search = this.#search.value.trim();
        this.#shown = (await json("spaces", { query: search ? { search } : {}, signal })).spaces;
        const nothing = search ? "No space matches." : "This token has a grant in no space.";
        part("spaces-notice").textContent = this.#shown.length > 0 ? "" : nothing;
        this.#draw();
        if (!search) onListed(this.#shown);
      },
      (problem) => fill(part("spaces-notice"), explain(problem, "Spaces cannot be listed")),
    );
    this.#search.oninput = () => {
      this.#folded.clear();
      this.#poll.afterTyping();
    };
    this.#search.onkeydown = ({ key }) => {
      if (key === "Enter") part("spaces").querySelector("a")?.click();
    };
    addEventListener("keydown", (event) => {
      if (event.key === "/" && !document.activeElement?.matches("input, textarea")) {
        event.preventDefault();
        this.#search.select();
      }
    });
  }

  refresh() {
    this.#poll.restart();
  }

  /** @param {string} space */
  open(space) {
    this.#current = space;
    const hadFocus = part("spaces").contains(document.activeElement);
    this.#draw();
    const link = part("spaces").querySelector("[aria-current]");
    if (hadFocus && link instanceof HTMLElement) link.focus();
  }

  #draw() {
    fill(part("spaces"), this.#branch(this.#shown, []));
  }

  /**
   * @param {Space[]} spaces Those in the group and below it.
   * @param {string[]} group
   * @returns {HTMLElement}
   */
  #branch(spaces, group) {
    const below = d3.group(spaces, (space) => space.group.split("/")[group.length] ?? "");
    const leaves = d3
      .sort(below.get("") ?? [], (space) => space.name)
      .map((space) => this.#link(space));
    below.delete("");
    const folders = d3
      .sort(below, ([name]) => name)
      .map(([name, inside]) => {
        const path = [...group, name];
        const key = path.join("/");
        const folder = el("details", {}, el("summary", {}, name), this.#branch(inside, path));
        folder.open = !this.#folded.has(key);
        folder.ontoggle = () => (folder.open ? this.#folded.delete(key) : this.#folded.add(key));
        return folder;
      });
    return el("ul", {}, ...[...leaves, ...folders].map((item) => el("li", {}, item)));
  }

  /** @param {Space} space */
  #link({ name, topology }) {
    const link = el("a", { href: `#${name}` }, name, el("small", {}, topology));
    link.ariaCurrent = name === this.#current ? "page" : null;
    return link;
  }
}
