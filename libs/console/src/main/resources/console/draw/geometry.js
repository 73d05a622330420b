/** @import { Box, Point } from "./types.js" */
import { d3 } from "./d3.js";

/** @param {Point[]} points */
export const polyline = (...points) =>
  points.map(({ x, y }, i) => `${i ? "L" : "M"}${x.toFixed(1)},${y.toFixed(1)}`).join("");

/**
 * @param {Point} centre
 * @param {number} r
 */
export const circle = ({ x, y }, r) =>
  `M${x - r},${y}a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;

/** @param {Box} box */
export const rectangle = ({ x, y, width, height }) => `M${x},${y}h${width}v${height}h${-width}Z`;

/** @param {Box} box */
export const middle = (box) => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });

/**
 * @param {Point} centre
 * @param {number} radius
 * @param {number} turn Clockwise from the top; 1 is a whole turn.
 */
export const around = (centre, radius, turn) => ({
  x: centre.x + radius * Math.sin(2 * Math.PI * turn),
  y: centre.y - radius * Math.cos(2 * Math.PI * turn),
});

/**
 * Maps the points into the middle of the box, as large as they fit.
 * @param {Point[]} points
 * @param {Box} box
 * @param {{ stretch?: number, most?: number }} limits How much wider than high a unit may become,
 *   and how many pixels high.
 */
export function fit(points, box, { stretch = 1, most = 1000 } = {}) {
  const [left = 0, right = 0] = d3.extent(points, (point) => point.x);
  const [top = 0, bottom = 0] = d3.extent(points, (point) => point.y);
  const scale = Math.min(most, box.width / (right - left), box.height / (bottom - top));
  const wide = Math.min(scale * stretch, box.width / (right - left));
  const centre = middle(box);
  /** @param {Point} point */
  const place = ({ x, y }) => ({
    x: centre.x + (x - (left + right) / 2) * wide,
    y: centre.y + (y - (top + bottom) / 2) * scale,
  });
  return { place, scale };
}

/**
 * Steps of the golden angle keep neighbouring numbers far apart.
 * @param {number} index
 */
export const hueOf = (index) => (265 + index * 137.5) % 360;
