/** The live tail: a subscription like any other, of which the latest events are shown. */
/** @import { Message } from "./types.js" */
import { clip, count, el, fill, input, part, row, timeOfDay } from "../dom.js";
import { inSpace, lines, parse, Problem, problemOf } from "./api.js";
import { sleep } from "./poll.js";
import { explain, fieldChips, payloadOf } from "./words.js";

const MOST_ROWS = 200;
const DRAW_MILLIS = 100;
const RETRY_MILLIS = 2000;
const IDLE =
  "The tail subscribes as a member. It hears messages for everyone, and for the attributes that it claims.";

/** @typedef {{ kind: string, data: string }} StreamEvent */

export class Tail {
  #space = "";
  #run = new AbortController();
  #heard = 0;
  /** @type {StreamEvent[]} */
  #undrawn = [];

  constructor() {
    part("tail-form").onsubmit = (event) => {
      event.preventDefault();
      this.open(this.#space);
      this.#run = new AbortController();
      void this.#listen(this.#run.signal);
    };
    part("tail-stop").onclick = () => {
      this.#run.abort();
      this.#draw();
      fill(part("tail-status"), `Stopped after ${count(this.#heard, "message")}.`);
    };
  }

  /** @param {string} space */
  open(space) {
    this.#space = space;
    this.#run.abort();
    this.#heard = 0;
    this.#undrawn = [];
    fill(part("tail-rows"));
    fill(part("tail-status"), IDLE);
  }

  /** @param {AbortSignal} signal */
  async #listen(signal) {
    const request = [
      ["name", "console"],
      ["topic", input("tail-topic").value],
      ["filter", input("tail-filter").value],
      ...(input("tail-attributes").value.match(/[^\s,]+/g) ?? []).map((each) => ["attr", each]),
    ];
    let cursor = input("tail-replay").checked ? "earliest" : "";
    fill(part("tail-status"), "Subscribing…");
    for (; !signal.aborted; await sleep(RETRY_MILLIS)) {
      try {
        let event = { id: cursor, kind: "", data: "" };
        const query = [...request, ["from", cursor]];
        for await (const line of lines(inSpace(this.#space, "events"), { query, signal })) {
          if (line.startsWith("id: ")) event.id = line.slice(4);
          else if (line.startsWith("event: ")) event.kind = line.slice(7);
          else if (line.startsWith("data: ")) event.data = line.slice(6);
          else if (line === "") {
            // The cursor moves only now, so an event that is cut short comes again.
            if (event.kind) this.#take(event);
            cursor = event.id;
            event = { id: cursor, kind: "", data: "" };
          }
        }
      } catch (failure) {
        if (signal.aborted) return;
        const problem = problemOf(failure);
        this.#draw();
        const words = explain(problem, "The tail needs the subscribe grant");
        fill(
          part("tail-status"),
          el("span", { class: "bad" }, words),
          problem.isFinal ? "" : " Trying again…",
        );
        if (problem.isFinal) return;
      }
    }
  }

  /** @param {StreamEvent} event */
  #take(event) {
    if (event.kind === "error") throw new Problem(parse(event.data));
    if (event.kind === "message") this.#heard++;
    if (this.#undrawn.push(event) === 1) setTimeout(() => this.#draw(), DRAW_MILLIS);
    if (this.#undrawn.length > MOST_ROWS) this.#undrawn.shift();
  }

  #draw() {
    if (this.#undrawn.length === 0) return;
    const rows = part("tail-rows");
    rows.prepend(...this.#undrawn.splice(0).flatMap(rowsOf).reverse());
    while (rows.children.length > MOST_ROWS) rows.lastChild?.remove();
    const kept = this.#heard > MOST_ROWS ? `, of which the last ${MOST_ROWS} are kept` : "";
    fill(
      part("tail-status"),
      el("span", { class: "dot good" }, "Listening"),
      ` · ${count(this.#heard, "message")}${kept}`,
    );
  }
}

/** @param {StreamEvent} event */
function rowsOf({ kind, data }) {
  const time = el("span", { class: "soft" }, timeOfDay());
  if (kind === "gap") {
    return [row(time, el("span", { class: "warn" }, "gap"), "", parse(data).detail)];
  }
  if (kind !== "message") return [];
  /** @type {Message} */
  const message = parse(data);
  const to = message.audience ? ` to ${clip(message.audience, 120)}` : "";
  const address = el(
    "span",
    {},
    el("code", {}, clip(message.topic, 120) || "."),
    el("span", { class: "soft" }, to),
  );
  return [row(time, address, fieldChips(message.fields), payloadOf(message))];
}
