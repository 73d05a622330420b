/** What came of a publish or a query. */
/** @import { Answer, Receipt, Route, Summary } from "./types.js" */
import { clip, count, el } from "../dom.js";
import { d3 } from "../draw/d3.js";
import { firstArrivals } from "../draw/paint.js";
import { fieldChips, payloadOf } from "./words.js";

const MOST_HOPS = 100;

/** @param {Receipt} receipt */
export const receiptView = ({ delivered, complete, route }) => [
  el("h2", {}, `Delivered to ${count(delivered, "subscription")}`),
  completeness(complete),
  ...routeView(route, "delivered"),
];

/**
 * @param {Summary} summary
 * @param {Answer[]} first
 * @param {number} records
 */
export const summaryView = (
  { asked, answered, complete, missing, unreachable, route },
  first,
  records,
) => [
  el("h2", {}, `${answered} of ${count(asked, "advertiser")} answered`),
  completeness(complete),
  ...names("Did not finish", missing),
  ...names("Unreachable", unreachable),
  el(
    "h3",
    {},
    (first.length < records ? `The first ${first.length} of ` : "") + count(records, "record"),
  ),
  el(
    "ol",
    { class: "answers" },
    ...first.map((answer) =>
      el(
        "li",
        {},
        el("b", {}, clip(answer.from, 120)),
        fieldChips(answer.record),
        payloadOf(answer),
      ),
    ),
  ),
  ...routeView(route, "asked"),
];

/** @param {boolean} complete */
const completeness = (complete) =>
  complete
    ? el("p", { class: "dot good" }, "Complete: nobody was missed")
    : el("p", { class: "dot warn" }, "Someone may have been missed");

/** @type {(label: string, list: string[]) => HTMLElement[]} */
const names = (label, list) =>
  list.length > 0 ? [el("p", { class: "warn" }, `${label}: ${clip(list.join(", "), 300)}`)] : [];

/**
 * @param {Route | undefined} route
 * @param {string} verb
 */
function routeView(route, verb) {
  if (!route) return [];
  const { hops, truncated } = route;
  const depth = d3.max(hops, (hop) => hop.depth) ?? 0;
  const arrivals = firstArrivals(hops);
  const items = hops.slice(0, MOST_HOPS).map((hop) => {
    const isSpare = arrivals.get(hop.to_id) !== hop;
    return el(
      "li",
      isSpare ? { class: "soft" } : {},
      el("span", {}, String(hop.depth)),
      el("span", {}, hop.from ? `${hop.from} → ${hop.to}` : `from ${hop.to}`),
      hop.members > 0 ? el("b", {}, `${hop.members} ${verb}`) : isSpare ? "spare copy" : "",
    );
  });
  return [
    el("h3", {}, `Route: ${count(arrivals.size, "peer")}, ${count(depth, "hop")} deep`),
    el("ol", { class: "hops" }, ...items),
    ...(truncated || hops.length > MOST_HOPS
      ? [el("p", { class: "soft" }, "Further hops are left out.")]
      : []),
  ];
}
