/** Brings each layer of a canvas up to date. The styles are in overlay.css. */
/** @import { Hop, Link, Peer, Point } from "./types.js" */
/** @import { Scene } from "./scene.js" */
import { clip, count } from "../dom.js";
import { d3 } from "./d3.js";

/**
 * @typedef {object} Picture
 * @property {Scene} scene
 * @property {Peer[]} peers
 * @property {Link[]} links
 * @property {Hop[]} hops
 * @property {string | undefined} selected A peer's id.
 * @property {Set<string>} lit Peers' names.
 *
 * @typedef {import("d3").Selection<SVGGElement, unknown, null, undefined>} Layer
 * @typedef {(layer: Layer, picture: Picture) => void} Painter
 */

/** @param {Peer} peer */
export const isAbsent = ({ state }) => state === "doubt" || state === "unheard" || state === "gone";

/**
 * For each peer, the hop that delivered there, or else the shallowest. Any other was a spare copy.
 * @param {Hop[]} hops
 */
export const firstArrivals = (hops) =>
  d3.rollup(
    hops,
    (own) => own.find((hop) => hop.members > 0) ?? own[0],
    (hop) => hop.to_id,
  );

/** @type {Painter} */
export function paintMarks(layer, { scene, selected, hops }) {
  const arrivals = firstArrivals(hops);
  const marks = join(layer, "path", scene.marks, (mark) => `${mark.kind} ${mark.key}`)
    .attr("class", (mark) => mark.kind)
    .classed("selected", (mark) => mark.peer !== undefined && mark.peer === selected)
    .classed("reached", (mark) => arrivals.has(mark.peer ?? ""))
    .style("--hue", (mark) => mark.hue ?? null);
  glide(marks, scene, "d", (mark) => mark.path);
}

/** @type {Painter} */
export function paintLabels(layer, { scene }) {
  const labels = join(layer, "text", scene.labels, (label) => label.key)
    .attr("class", (label) => label.kind ?? "label")
    .text((label) => label.text);
  glide(labels, scene, "transform", translation);
}

/** @type {Painter} */
export function paintLinks(layer, { scene, peers, links, selected }) {
  const absent = new Set(peers.filter(isAbsent).map((peer) => peer.id));
  const lines = join(layer, "path", links, ({ from, to }) => `${from} ${to}`)
    .attr("class", "link")
    .classed("minor", ({ from, to }) => scene.isMinor(from, to))
    .classed("lost", ({ from, to }) => absent.has(from) || absent.has(to))
    .classed("selected", ({ from, to }) => from === selected || to === selected);
  glide(lines, scene, "d", ({ from, to }) => scene.path(from, to));
}

/** @type {Painter} */
export function paintHops(layer, { scene, hops }) {
  const arrivals = firstArrivals(hops);
  const drawn = hops.filter((hop) => scene.spots.has(hop.from_id) && scene.spots.has(hop.to_id));
  const arrows = join(layer, "path", drawn, (hop) => `${hop.from_id} ${hop.to_id}`)
    .attr("class", "hop")
    .classed("spare", (hop) => arrivals.get(hop.to_id) !== hop)
    .attr("pathLength", 1)
    .style("--depth", (hop) => hop.depth);
  glide(arrows, scene, "d", (hop) => scene.path(hop.from_id, hop.to_id));
}

/** @type {Painter} */
export function paintPeers(layer, { scene, peers, hops, selected, lit }) {
  const arrivals = firstArrivals(hops);
  const nodes = join(layer, "g", peers, (peer) => peer.id);
  const fresh = nodes.filter(":empty").attr("role", "button");
  fresh.append("title");
  ["halo", "body"].forEach((name) => fresh.append("circle").attr("class", name));
  ["members", "name"].forEach((name) => fresh.append("text").attr("class", name));

  nodes
    .attr("class", (peer) => `peer ${peer.state ?? "up"}`)
    .classed("selected", (peer) => peer.id === selected)
    .classed("lit", (peer) => hops.length === 0 && lit.has(peer.name))
    .classed("reached", (peer) => arrivals.has(peer.id))
    .classed("origin", (peer) => arrivals.get(peer.id)?.depth === 0)
    .classed("took", (peer) => Boolean(arrivals.get(peer.id)?.members))
    .style("--depth", (peer) => arrivals.get(peer.id)?.depth ?? null)
    .attr("tabindex", (peer) => (peer.id === (selected ?? peers[0].id) ? 0 : -1));
  glide(nodes, scene, "transform", (peer) => translation(scene.spots.get(peer.id)));
  nodes.select("title").text((peer) => `${peer.name}: ${count(peer.members, "member")}`);
  nodes.select(".halo").attr("r", scene.radius * 1.4);
  nodes.select(".body").attr("r", scene.radius);
  nodes.select(".members").text(badgeOf);
  nodes
    .select(".name")
    .attr("transform", (peer) => translation(scene.nameAt(peer.id)))
    .style("text-anchor", (peer) => anchorFor(scene.nameAt(peer.id)))
    .text((peer) => clip(peer.name, 20));
}

/** @param {Point} [point] */
const translation = ({ x, y } = { x: 0, y: 0 }) => `translate(${x},${y})`;

/** @param {Point} offset */
const anchorFor = ({ x }) => (Math.abs(x) < 1 ? "middle" : x > 0 ? "start" : "end");

/** @param {Peer} peer */
function badgeOf(peer) {
  if (isAbsent(peer)) return peer.state === "gone" ? "×" : "?";
  return peer.members < 1000 ? String(peer.members) : d3.format(".1s")(peer.members);
}

/**
 * @template T
 * @param {Layer} layer
 * @param {string} tag
 * @param {T[]} data
 * @param {(datum: T) => string} key
 */
function join(layer, tag, data, key) {
  /** @type {import("d3").Selection<SVGElement, T, SVGGElement, unknown>} */
  const old = layer.selectChildren();
  return /** @type {typeof old} */ (old.data(data, key).join(tag));
}

/**
 * Sets an attribute: at once on a new element, and gradually on one that is already shown.
 * @template T
 * @param {import("d3").Selection<SVGElement, T, SVGGElement, unknown>} selection
 * @param {Scene} scene
 * @param {string} name
 * @param {(datum: T) => string} value
 */
function glide(selection, scene, name, value) {
  const isStill = !scene.isRoomy || matchMedia("(prefers-reduced-motion)").matches;
  selection.interrupt();
  (isStill ? selection : selection.filter(`:not([${name}])`)).attr(name, value);
  selection
    .filter(function (datum) {
      return this.getAttribute(name) !== value(datum);
    })
    .transition()
    .duration(500)
    .ease(d3.easeCubicOut)
    .attr(name, value);
}
