/** @import { Results, Run } from "./types.js" */
import { count, el, part } from "../dom.js";
import { Canvas } from "../draw/canvas.js";
import { d3 } from "../draw/d3.js";
import { colourOf, plotHops, plotLoad, plotRepair } from "./plots.js";
import { figureTable } from "./table.js";

const CRASHES = 3;

/** @type {Results} */
const { command, runs } = JSON.parse(part("results").textContent ?? "");

/** @param {string} key */
const total = (key) => d3.sum(runs, (run) => run.line[key]);

/**
 * @param {Run} run
 * @param {number} index
 */
function nameOf(run, index) {
  const swatch = el("i", { class: "swatch" });
  swatch.style.background = colourOf(index);
  return el("span", {}, swatch, run.line.topology);
}

/**
 * @param {Run} run
 * @param {number} index
 */
function drawOverlay(run, index) {
  const { overlay, repairs } = run;
  const [holder, caption] = [el("div", { class: "drawing" }), el("p", { class: "soft" })];
  const switched = overlay.topology === run.line.topology ? "" : `now ${overlay.topology} · `;
  const size = `${switched}${count(overlay.peers.length, "peer")} · ${count(overlay.links.length, "link")}`;
  const head = el(
    "figcaption",
    {},
    el("h2", {}, nameOf(run, index)),
    el("p", { class: "soft" }, size),
  );
  const figure = el("figure", { class: "card" }, head, holder, caption);
  if (repairs.length < Math.min(CRASHES, overlay.peers.length - 1)) {
    figure.append(
      el("p", { class: "bad" }, `Crash ${repairs.length + 1} after the run was not repaired.`),
    );
  }
  part("overlays").append(figure);
  new Canvas(holder, caption).show(overlay);
}

part("command").textContent = command;
part("verdict").append(
  total("violations") === 0
    ? el("b", { class: "good" }, "Every promise was kept")
    : el("b", { class: "bad" }, count(total("violations"), "violation")),
  ` over ${count(total("messages"), "message")}.`,
);
part("legend").append(...runs.map(nameOf));
part("figures").append(figureTable(runs));
runs.forEach(drawOverlay);
plotHops(part("hops"), runs);
plotLoad(part("load"), runs);
plotRepair(part("repair"), runs);
