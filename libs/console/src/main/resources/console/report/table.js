/** @import { Run } from "./types.js" */
import { el } from "../dom.js";
import { d3 } from "../draw/d3.js";

const [WHOLE, DECIMAL, SHARE] = [",d", ",.2~f", ".1~%"].map((form) => d3.format(form));

/** @type {[key: string, label: string, format: (value: number) => string][]} */
const ROWS = [
  ["messages", "Messages", WHOLE],
  ["expected", "Deliveries required", WHOLE],
  ["lost", "Lost", WHOLE],
  ["duplicates", "Duplicated", WHOLE],
  ["misdelivered", "Misdelivered", WHOLE],
  ["reordered", "Reordered", WHOLE],
  ["violations", "Violations of any kind", WHOLE],
  ["transmissions_per_message", "Transmissions a message", DECIMAL],
  ["touched_share", "Peers that a message touched", SHARE],
  ["selective_touched_share", "… if it was for at most 5% of them", SHARE],
  ["flooded_share", "Messages sent to every peer over the hypercube", SHARE],
  ["max_load", "Load of the busiest peer", DECIMAL],
  ["max_hops", "Most hops", WHOLE],
  ["links_per_peer", "Links a peer", DECIMAL],
  ["max_links", "Most links", WHOLE],
  ["routing_entries", "Routing entries", WHOLE],
  ["rebuilds", "Rebuilds", WHOLE],
  ["repair_seconds", "Seconds until whole after --crash", DECIMAL],
];

/** @param {Run[]} runs */
export function figureTable(runs) {
  const rows = ROWS.filter(([key]) => runs.some(({ line }) => key in line)).map(
    ([key, label, format]) =>
      el(
        "tr",
        {},
        el("th", { scope: "row", title: key }, label),
        ...runs.map(({ line }) => el("td", {}, line[key] === undefined ? "" : format(line[key]))),
      ),
  );
  const heads = runs.map(({ line }) => el("th", { scope: "col" }, line.topology));
  return el(
    "table",
    {},
    el("thead", {}, el("tr", {}, el("td"), ...heads)),
    el("tbody", {}, ...rows),
  );
}
