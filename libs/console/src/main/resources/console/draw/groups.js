/** @import { Label, Layout, Mark, Peer, Point } from "./types.js" */
import { clip, count } from "../dom.js";
import { d3 } from "./d3.js";
import { around, circle, fit, hueOf, polyline } from "./geometry.js";

/** @typedef {Point & { topic: string, members: string[], heads: string[], r: number }} Group */

const HEAD = " (head)";

/** More members than this fill their group's disc, and fewer sit round it. */
const MOST_IN_A_CIRCLE = 8;

/** @type {Layout} */
export function groups({ peers }, box, radius) {
  const all = groupsOf(peers);
  const ties = all.flatMap((source) => {
    const above = all.filter((other) => isBelow(source.topic, other.topic));
    const target = d3.greatest(above, (other) => other.topic.length);
    return target ? [{ source, target }] : [];
  });
  arrange(all, ties, box.width / box.height);
  const edges = all.flatMap((group) => [0, 0.25, 0.5, 0.75].map((t) => around(group, group.r, t)));
  const { place, scale } = fit(edges, box, { most: 70 });

  /** @type {Map<string, Point>} */
  const spots = new Map();
  /** @type {Mark[]} */
  const marks = ties.map(({ source, target }) => ({
    key: source.topic,
    kind: "tie",
    path: polyline(place(source), place(target)),
  }));
  /** @type {Label[]} */
  const labels = all.map((group) => ({
    key: group.topic,
    text: group.topic === "." ? "every topic" : clip(group.topic.slice(1), 28),
    x: place(group).x,
    y: place(group).y - group.r * scale - 7,
  }));
  const names = new Map(peers.map((peer) => [peer.id, peer.name]));
  /** @type {Map<string, Group>} */
  const homes = new Map();
  // A peer is drawn in its smallest group, so that none looks empty, and is a dot in its others.
  for (const group of d3.sort(all, (each) => each.members.length)) {
    const hue = hueOf(all.indexOf(group));
    marks.push({
      key: group.topic,
      kind: "disc",
      hue,
      path: circle(place(group), group.r * scale),
    });
    group.members.forEach((id, i) => {
      const seat = place(seatOf(group, i));
      const key = `${id} ${group.topic}`;
      if (group.heads.includes(id)) {
        marks.push({
          key,
          kind: "head",
          hue,
          path: circle(seat, (homes.has(id) ? radius / 3 : radius) + 5),
        });
      }
      if (homes.has(id)) {
        labels.push({
          key,
          kind: "alias",
          text: clip(names.get(id) ?? "", 20),
          x: seat.x,
          y: seat.y + 20,
        });
        marks.push({ key, kind: "twin", peer: id, path: circle(seat, radius / 3) });
      } else {
        homes.set(id, group);
        spots.set(id, seat);
      }
    });
  }
  return {
    spots,
    marks,
    labels,
    isMinor: (from, to) => homes.get(from) !== homes.get(to),
    caption: `${count(all.length, "topic group")}, each tied to the one above it. A halo marks its head.`,
  };
}

/**
 * @param {Peer[]} peers
 * @returns {Group[]}
 */
function groupsOf(peers) {
  const seats = peers.flatMap(({ id, positions }) =>
    positions
      .filter((position) => position.startsWith("."))
      .map((position) => ({
        id,
        isHead: position.endsWith(HEAD),
        topic: position.endsWith(HEAD) ? position.slice(0, -HEAD.length) : position,
      })),
  );
  const byTopic = d3.groups(seats, (seat) => seat.topic);
  return d3
    .sort(byTopic, ([topic]) => topic)
    .map(([topic, own], i) => ({
      topic,
      members: own.map((seat) => seat.id),
      heads: own.filter((seat) => seat.isHead).map((seat) => seat.id),
      r: 0.2 + 0.8 * Math.sqrt(own.length),
      x: i,
      y: 0,
    }));
}

/** @type {(topic: string, other: string) => boolean} */
const isBelow = (topic, other) =>
  topic !== other && (other === "." || topic.startsWith(`${other}.`));

/**
 * @param {Group[]} all
 * @param {{ source: Group, target: Group }[]} ties
 * @param {number} aspect
 */
function arrange(all, ties, aspect) {
  // Starting as a tree keeps the ties from crossing.
  const starts = all.map((group) => ({
    x:
      3 *
      (d3.mean(
        all.filter((other) => other === group || isBelow(other.topic, group.topic)),
        (other) => other.x,
      ) ?? 0),
    y: 2 * all.filter((other) => isBelow(group.topic, other.topic)).length,
  }));
  all.forEach((group, i) => Object.assign(group, starts[i]));
  const tied = d3.forceLink(ties).distance(({ source, target }) => source.r + target.r + 1);
  const apart = d3.forceCollide((/** @type {Group} */ group) => group.r * 1.1 + 0.35);
  d3.forceSimulation(all)
    .force("centre", d3.forceCenter())
    .force("tied", tied.strength(0.2))
    .force("apart", apart.iterations(3))
    .force("x", d3.forceX().strength(0.03 / aspect ** 2))
    .force("y", d3.forceY().strength(0.03 * aspect))
    .stop()
    .tick(300);
}

/**
 * @param {Group} group
 * @param {number} index
 */
function seatOf(group, index) {
  const size = group.members.length;
  return size > MOST_IN_A_CIRCLE
    ? around(group, (group.r - 0.5) * Math.sqrt((index + 0.5) / size), index * 0.382)
    : around(group, size === 1 ? 0 : group.r * 0.55, index / size - 0.25);
}
