/** @import { Run } from "./types.js" */
import { d3 } from "../draw/d3.js";

const [WIDTH, HEIGHT] = [420, 270];
const [LEFT, RIGHT, TOP, BOTTOM] = [46, WIDTH - 14, 26, HEIGHT - 42];

/** @param {number} index The run's place in the report. */
export const colourOf = (index) => d3.schemeObservable10[index % 10];

/**
 * @param {HTMLElement} figure
 * @param {Run[]} runs
 */
export function plotHops(figure, runs) {
  const most = d3.max(runs, (run) => run.arrivals.length - 1) ?? 0;
  const shares = runs.map(({ arrivals }) => arrivals.slice(1).map((n) => n / d3.sum(arrivals)));
  const x = d3.scaleLinear([1, Math.max(2, most)], [LEFT + 8, RIGHT]);
  const y = upTo(shares.flat());
  const across = d3
    .axisBottom(x)
    .tickValues(x.ticks(8).filter(Number.isInteger))
    .tickFormat(d3.format("d"));
  const svg = frame(figure, "hops", across, "share of arrivals", d3.axisLeft(y).ticks(5, "%"));
  shares.forEach((own, i) => {
    /** @type {[number, number][]} */
    const points = own.map((share, at) => [x(at + 1), y(share)]);
    series(svg, runs, i)
      .attr("class", "line")
      .attr("d", d3.line().curve(d3.curveMonotoneX)(points));
    series(svg, runs, i)
      .attr("class", "points")
      .attr("d", points.map((at) => `M${at}h0`).join(""));
  });
}

/**
 * @param {HTMLElement} figure
 * @param {Run[]} runs
 */
export function plotLoad(figure, runs) {
  const x = d3.scaleLinear([0, 1], [LEFT, RIGHT]);
  const y = upTo(runs.flatMap((run) => run.loads));
  const svg = frame(
    figure,
    "peers, the busiest first",
    d3.axisBottom(x).ticks(5, "%"),
    "payloads a message",
    d3.axisLeft(y).ticks(5),
  );
  runs.forEach(({ loads }, i) => {
    /** @type {[number, number][]} */
    const points = [...loads, ...loads.slice(-1)].map((load, rank) => [
      x(rank / loads.length),
      y(load),
    ]);
    series(svg, runs, i)
      .attr("class", "line")
      .attr("d", d3.line().curve(d3.curveStepAfter)(points));
  });
}

/**
 * @param {HTMLElement} figure
 * @param {Run[]} runs
 */
export function plotRepair(figure, runs) {
  const longest = d3.greatest(runs, (run) => run.repairs.length)?.repairs ?? [];
  const crashes = d3.scaleBand(d3.range(longest.length), [LEFT, RIGHT]).padding(0.22);
  const bars = d3.scaleBand(d3.range(runs.length), [0, crashes.bandwidth()]).padding(0.14);
  const y = upTo(runs.flatMap((run) => run.repairs.map((repair) => repair.mended)));
  const across = d3
    .axisBottom(crashes)
    .tickFormat((n) => `${longest[n].crashed} of ${longest[n].peers}`);
  const svg = frame(
    figure,
    "peers crashed at one instant",
    across,
    "seconds",
    d3.axisLeft(y).ticks(5),
  );
  runs.forEach(({ repairs, line }, i) =>
    repairs.forEach(({ whole, mended }, n) => {
      const left = (crashes(n) ?? 0) + (bars(i) ?? 0);
      const words = `${line.topology}: all reached after ${whole.toFixed(2)} s, none flooding after ${mended.toFixed(2)} s`;
      for (const [name, seconds] of Object.entries({ mended, whole })) {
        series(svg, runs, i)
          .attr("class", `bar ${name}`)
          .attr("d", `M${left},${BOTTOM}V${y(seconds)}h${bars.bandwidth()}V${BOTTOM}Z`)
          .select("title")
          .text(words);
      }
    }),
  );
}

/** @param {number[]} values */
const upTo = (values) => d3.scaleLinear([0, d3.max(values) || 1], [BOTTOM, TOP]).nice(5);

/**
 * @template T
 * @param {HTMLElement} figure
 * @param {string} across
 * @param {import("d3").Axis<T>} xAxis
 * @param {string} up
 * @param {import("d3").Axis<import("d3").NumberValue>} yAxis
 */
function frame(figure, across, xAxis, up, yAxis) {
  const svg = d3
    .select(figure)
    .append("svg")
    .attr("class", "plot")
    .attr("viewBox", [0, 0, WIDTH, HEIGHT]);
  svg.attr("role", "img").attr("aria-label", `${up} by ${across}`);
  svg
    .append("g")
    .attr("transform", `translate(${LEFT},0)`)
    .call(yAxis.tickSize(LEFT - RIGHT).tickPadding(8));
  svg
    .append("g")
    .attr("transform", `translate(0,${BOTTOM})`)
    .call(xAxis.tickSize(0).tickPadding(8));
  svg.append("text").attr("x", 14).attr("y", 12).text(up);
  svg
    .append("text")
    .attr("x", (LEFT + RIGHT) / 2)
    .attr("y", HEIGHT - 8)
    .attr("text-anchor", "middle")
    .text(across);
  return svg;
}

/**
 * @param {ReturnType<typeof frame>} svg
 * @param {Run[]} runs
 * @param {number} index
 */
function series(svg, runs, index) {
  const path = svg.append("path").style("color", colourOf(index));
  path.append("title").text(runs[index].line.topology);
  return path;
}
