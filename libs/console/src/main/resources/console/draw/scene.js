/** @import { Layout, Overlay, Point, Shape } from "./types.js" */
import { cube } from "./cube.js";
import { d3 } from "./d3.js";
import { around, polyline } from "./geometry.js";
import { groups } from "./groups.js";
import { rings } from "./rings.js";
import { torus } from "./torus.js";
import { tree } from "./tree.js";

/**
 * @typedef {object} Finish
 * @property {number} radius Of a peer.
 * @property {boolean} isRoomy Peers have room for their names, and are few enough to move smoothly.
 * @property {(from: string, to: string) => string} path
 * @property {(id: string) => Point} nameAt From the peer's centre.
 * @typedef {Required<Omit<Shape, "path">> & Finish} Scene
 */

/** @type {Map<string, Layout>} */
const LAYOUTS = new Map([
  ["hypercube", cube],
  ["managed-hypercube", cube],
  ["multiring", rings],
  ["torus", torus],
  ["topic-gossip", groups],
  ["content", tree],
]);

const BENCH_HEIGHT = 76;

/** Where a name may stand, as parts of a turn from the top, the best first. */
const SIDES = [4, 0, 2, 6, 3, 5, 1, 7].map((eighth) => eighth / 8);

/** A side with this much of a turn between it and every link is good enough. */
const CLEARANCE = 0.16;

const CENTRE = { x: 0, y: 0 };

/**
 * Lays an overlay out in its topology's shape. Peers without a position sit on a bench below it.
 * @param {Overlay} overlay
 * @param {number} width
 * @param {number} height
 * @returns {Scene}
 */
export function sceneOf(overlay, width, height) {
  const room = Math.sqrt((width * height) / Math.max(1, overlay.peers.length));
  const radius = Math.max(1.5, Math.min(14, room / 11));
  const margin = radius + Math.min(32, 12 + 1.5 * radius);
  const box = { x: margin, y: margin, width: width - 2 * margin, height: height - 2 * margin };
  const layout = LAYOUTS.get(overlay.topology) ?? cube;

  let shape = layout(overlay, box, radius);
  const benched = overlay.peers.filter((peer) => !shape.spots.has(peer.id));
  if (benched.length > 0) {
    shape = layout(overlay, { ...box, height: box.height - BENCH_HEIGHT }, radius);
    const step = Math.min(76, box.width / benched.length);
    const y = height - margin;
    benched.forEach((peer, i) =>
      shape.spots.set(peer.id, { x: width / 2 + (i - (benched.length - 1) / 2) * step, y }),
    );
    const label = { key: "bench", text: "no position", x: width / 2, y: y - radius - 26 };
    shape.labels = [...(shape.labels ?? []), label];
  }
  if (!shape.path) separate([...shape.spots.values()], radius);

  const onBench = new Set(benched.map((peer) => peer.id));
  /** @param {string} id */
  const spot = (id) => shape.spots.get(id) ?? CENTRE;
  /** @type {Finish["path"]} */
  function path(from, to) {
    const [a, b] = [spot(from), spot(to)];
    if (!onBench.has(from) || !onBench.has(to)) return shape.path?.(from, to) ?? polyline(a, b);
    return `M${a.x},${a.y}Q${(a.x + b.x) / 2},${a.y - Math.abs(a.x - b.x) / 3} ${b.x},${b.y}`;
  }

  const { labels = [], isMinor = () => false } = shape;
  const ends = overlay.links.flatMap(({ from, to }) => [
    [from, to],
    [to, from],
  ]);
  const neighbours = d3.rollup(
    ends,
    (own) => own.map(([, other]) => spot(other)),
    ([id]) => id,
  );
  /** @param {string} id */
  function nameAt(id) {
    // Near the edge, a name beside its peer would be cut off.
    const hasRoom = spot(id).x > 2.5 * margin && spot(id).x < width - 2.5 * margin;
    const sides = onBench.has(id) ? [0.5] : hasRoom ? SIDES : [0.5, 0];
    const side = freeSide(spot(id), neighbours.get(id) ?? [], sides);
    return around(CENTRE, radius + (side % 0.5 === 0 ? 13 : 9), side);
  }
  return { ...shape, labels, isMinor, radius, isRoomy: radius >= 11, path, nameAt };
}

/**
 * The side of a spot that its links leave most free.
 * @param {Point} spot
 * @param {Point[]} neighbours
 * @param {number[]} sides
 */
function freeSide(spot, neighbours, sides) {
  const turns = neighbours.map(({ x, y }) => Math.atan2(x - spot.x, spot.y - y) / (2 * Math.PI));
  /** @param {number} side */
  const clearance = (side) =>
    Math.min(CLEARANCE, ...turns.map((turn) => Math.abs(turn - side - Math.round(turn - side))));
  return d3.greatest(sides, clearance) ?? sides[0];
}

/**
 * Moves apart the spots that overlap, and no others.
 * @param {Point[]} spots
 * @param {number} radius
 */
function separate(spots, radius) {
  d3.forceSimulation(spots)
    .force("apart", d3.forceCollide(radius * 1.15))
    .stop()
    .tick(30);
}
