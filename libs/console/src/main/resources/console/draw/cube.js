/** @import { Layout, Mark, Point } from "./types.js" */
import { count } from "../dom.js";
import { d3 } from "./d3.js";
import { circle, fit, polyline } from "./geometry.js";

const AXES = [
  { x: 1, y: 0 },
  { x: 0, y: 1 },
  { x: 0.5, y: -0.36 },
];

/** Each further three dimensions put a cube of this size on every corner. */
const SHRINK = 0.25;

/** In radians. A smaller cube is turned, so that its edges do not lie on the larger one's. */
const TILT = 0.3;

/** A fourth dimension alone is shown as a cube within the cube. */
const INNER = 0.46;

/** @type {Layout} */
export function cube({ peers }, box) {
  const placed = peers.filter((peer) => /^[01*]+$/.test(peer.positions[0] ?? ""));
  const used = d3
    .range(d3.max(placed, (peer) => peer.positions[0].length) ?? 0)
    .filter((dimension) => placed.some((peer) => peer.positions[0][dimension] === "1"));
  const cornerOf = placed.map((peer) => used.map((at) => Number(peer.positions[0][at] === "1")));

  const framed = used.length === 4 ? 4 : Math.min(used.length, 3);
  const corners = d3
    .range(2 ** framed)
    .map((number) => used.map((_, at) => (at < framed ? (number >> at) & 1 : 0)));
  const { place } = fit([...corners, ...cornerOf].map(project), box, { stretch: 1.35, most: 340 });
  /** @param {number[]} bits */
  const pointOf = (bits) => place(project(bits));

  /** @type {Mark[]} */
  const marks = corners.flatMap((bits, number) => [
    ...d3
      .range(framed)
      .filter((at) => bits[at] === 0)
      .map((at) => ({
        key: `${number}-${at}`,
        kind: "frame",
        path: polyline(pointOf(bits), pointOf(bits.with(at, 1))),
      })),
    { key: `${number}`, kind: "vacancy", path: circle(pointOf(bits), 3.5) },
  ]);
  return {
    spots: new Map(placed.map((peer, i) => [peer.id, pointOf(cornerOf[i])])),
    marks,
    caption:
      `A cube of ${count(used.length, "dimension")}. ` +
      (used.length > 4 ? "Each corner holds the further ones." : "Each peer has a corner."),
  };
}

/**
 * @param {number[]} bits
 * @returns {Point}
 */
function project(bits) {
  const nested = bits.length === 4;
  const steps = (nested ? bits.slice(0, 3) : bits).map((bit, at) => {
    const level = Math.floor(at / 3);
    const length = (bit - (level === 0 ? 0.5 : 0)) * SHRINK ** level;
    const [sin, cos] = [Math.sin(level * TILT), Math.cos(level * TILT)];
    const { x, y } = AXES[at % 3];
    return { x: length * (x * cos - y * sin), y: length * (x * sin + y * cos) };
  });
  const size = nested && bits[3] ? INNER : 1;
  return { x: size * d3.sum(steps, ({ x }) => x), y: size * d3.sum(steps, ({ y }) => y) };
}
