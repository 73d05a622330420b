/** @import { Layout, Mark } from "./types.js" */
import { count } from "../dom.js";
import { d3 } from "./d3.js";
import { around, circle, middle, polyline } from "./geometry.js";

const ARC_POINTS = 24;

/** @type {Layout} */
export function rings({ peers }, box, radius) {
  // The first position has the key, in hexadecimal digits, and there is one more for each ring.
  const outer = d3.sort(
    peers.filter((peer) => peer.positions[0]?.startsWith("ring 0 at ")),
    (peer) => peer.positions[0],
  );
  const levels = d3
    .range(d3.max(outer, (peer) => peer.positions.length) ?? 1)
    .map((level) => outer.filter((peer) => peer.positions.length > level).map((peer) => peer.id));
  const turns = new Map(outer.map((peer, i) => [peer.id, i / outer.length]));
  const centre = middle(box);

  /** @param {number} level */
  const radiusOf = (level) =>
    (Math.min(box.width, box.height) / 2) * (1 - level / (levels.length + 0.4));
  /** @type {(id: string, level: number) => import("./types.js").Point} */
  const seat = (id, level) => around(centre, radiusOf(level), turns.get(id) ?? 0);
  /** @type {(from: string, to: string) => number} */
  const ringBetween = (from, to) =>
    levels.findIndex((ring) => {
      const [i, j] = [ring.indexOf(from), ring.indexOf(to)];
      return i >= 0 && j >= 0 && [1, ring.length - 1].includes(Math.abs(i - j));
    });

  /** @type {Mark[]} */
  const marks = levels.flatMap((ring, level) => [
    { key: `${level}`, kind: "ring", path: circle(centre, radiusOf(level)) },
    ...(level === 0 ? [] : ring).map((id) => ({
      key: `${level} ${id}`,
      kind: "twin",
      peer: id,
      path: polyline(seat(id, level - 1), seat(id, level)) + circle(seat(id, level), radius / 3),
    })),
  ]);

  /** @type {(from: string, to: string) => string | undefined} */
  function path(from, to) {
    const [start, end] = [turns.get(from), turns.get(to)];
    if (start === undefined || end === undefined) return undefined;
    const level = ringBetween(from, to);
    const [a, b] = [seat(from, 0), seat(to, 0)];
    if (level < 0) return `M${a.x},${a.y}Q${centre.x},${centre.y} ${b.x},${b.y}`;
    const ring = levels[level];
    const clockwise = ring[(ring.indexOf(from) + 1) % ring.length] === to;
    const sweep = clockwise ? (end - start + 1) % 1 : -((start - end + 1) % 1);
    const arc = d3.quantize((t) => around(centre, radiusOf(level), start + t * sweep), ARC_POINTS);
    return level === 0 ? polyline(...arc) : polyline(a, ...arc, b);
  }

  return {
    spots: new Map(outer.map((peer) => [peer.id, seat(peer.id, 0)])),
    marks,
    path,
    isMinor: (from, to) => ringBetween(from, to) < 0,
    caption: `${count(levels.length, "ring")}, in the order of the keys. Faster peers also sit on inner rings.`,
  };
}
