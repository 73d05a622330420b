/** The form that publishes or queries, and counts beforehand whom it would reach. */
/** @import { Stage } from "./stage.js" */
/** @import { Answer, Census, Receipt, Summary } from "./types.js" */
import { byId, count, el, fill, input, part } from "../dom.js";
import { inSpace, json, lines, parse, Problem, problemOf } from "./api.js";
import { fieldsAsJson } from "./fields.js";
import { receiptView, summaryView } from "./outcome.js";
import { Poll } from "./poll.js";
import { setUpTabs } from "./tabs.js";
import { explain, shortfall } from "./words.js";

const MOST_ANSWERS = 50;

export class Composer {
  #stage;
  #space = "";
  #isQuery = false;
  #sending = new AbortController();
  #poll = new Poll(
    2000,
    (signal) => this.#count(signal),
    (problem) => {
      this.#stage.canvas.light([]);
      showReach(this.#refusal(problem));
    },
  );

  /** @param {Stage} stage */
  constructor(stage) {
    this.#stage = stage;
    const form = byId("compose", HTMLFormElement);
    form.oninput = ({ target }) => {
      if (target === part("text") || target === part("retain")) return;
      stage.canvas.showRoute(undefined);
      part("reach").ariaBusy = "true";
      this.#poll.afterTyping();
    };
    form.onkeydown = (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
        event.preventDefault();
        form.requestSubmit();
      }
    };
    form.onsubmit = (event) => {
      event.preventDefault();
      if (part("submit").ariaDisabled !== "true") void this.#send();
    };
    setUpTabs("modes", (tab) => {
      this.#isQuery = tab === "query-tab";
      part("submit").textContent = this.#isQuery ? "Ask" : "Publish";
      if (this.#space) this.open(this.#space);
    });
  }

  /** @param {string} space */
  open(space) {
    this.#space = space;
    this.#sending.abort();
    this.#stage.canvas.showRoute(undefined);
    this.#stage.canvas.light([]);
    fill(part("outcome"));
    showReach("Counting…");
    this.#poll.restart();
  }

  /** @param {AbortSignal} signal */
  async #count(signal) {
    const audience = input("audience").value;
    /** @type {Record<string, string>} */
    const what = this.#isQuery
      ? { query: input("filter").value }
      : { topic: input("topic").value, fields: fields() };
    // An admin gets the members too, so that their peers can be marked.
    const marks = this.#stage.isAdmin && Boolean(audience || what.query || what.topic);
    const query = { ...what, audience, count_only: String(!marks), timeout: "3s" };
    /** @type {Census} */
    const census = await json(inSpace(this.#space, "members"), { query, signal });

    const peers = new Set(
      census.members.length < census.total ? [] : census.members.map((member) => member.peer),
    );
    this.#stage.canvas.light(peers);
    showReach(
      `Would ${this.#isQuery ? "ask" : "reach"} ${census.complete ? "" : "at least "}`,
      el("b", {}, count(census.total, this.#isQuery ? "advertiser" : "subscription")),
      peers.size > 0 ? ` on ${count(peers.size, "peer")}` : "",
      census.complete ? "" : el("span", { class: "warn" }, `; ${shortfall(census)}`),
    );
  }

  async #send() {
    this.#sending = new AbortController();
    const { signal } = this.#sending;
    part("submit").ariaDisabled = "true";
    this.#stage.canvas.showRoute(undefined);
    fill(part("outcome"), el("p", { class: "soft" }, "Waiting for the peers…"));
    try {
      const shared = { audience: input("audience").value, route: this.#stage.isAdmin };
      const reply = await (this.#isQuery
        ? this.#query(shared, signal)
        : this.#publish(shared, signal));
      this.#stage.canvas.showRoute(reply.route);
    } catch (failure) {
      if (!signal.aborted) fill(part("outcome"), this.#refusal(problemOf(failure)));
    } finally {
      part("submit").ariaDisabled = null;
    }
  }

  /**
   * @param {object} shared
   * @param {AbortSignal} signal
   */
  async #publish(shared, signal) {
    const rest = JSON.stringify({
      ...shared,
      topic: input("topic").value,
      retain: input("retain").value.trim() || null,
      text: byId("text", HTMLTextAreaElement).value,
      wait: true,
    });
    const body = `{"fields":${fields()},${rest.slice(1)}`;
    /** @type {Receipt} */
    const receipt = await json(inSpace(this.#space, "messages"), { body, signal });
    fill(part("outcome"), ...receiptView(receipt));
    return receipt;
  }

  /**
   * @param {object} shared
   * @param {AbortSignal} signal
   * @returns {Promise<Summary>}
   */
  async #query(shared, signal) {
    const body = JSON.stringify({ ...shared, filter: input("filter").value });
    /** @type {Answer[]} */
    const first = [];
    let records = 0;
    for await (const line of lines(inSpace(this.#space, "queries"), { body, signal })) {
      const reply = parse(line);
      if (reply.error) throw new Problem(reply.error);
      if (!reply.record) {
        fill(part("outcome"), ...summaryView(reply, first, records));
        return reply;
      }
      if (records++ < MOST_ANSWERS) first.push(reply);
    }
    throw new Problem({ status: 0, detail: "the query ended without its summary" });
  }

  /** @param {Problem} problem */
  #refusal(problem) {
    const need = `This needs the ${this.#isQuery ? "query" : "publish"} grant`;
    return el("span", { class: "bad" }, explain(problem, need));
  }
}

/** @param {...(Node | string)} words */
function showReach(...words) {
  part("reach").ariaBusy = null;
  fill(part("reach"), el("span", {}, ...words));
}

const fields = () => fieldsAsJson(byId("fields", HTMLTextAreaElement).value);
