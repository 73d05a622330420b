/** @import { Box, Layout, Mark, Point } from "./types.js" */
import { d3 } from "./d3.js";
import { hueOf, middle, rectangle } from "./geometry.js";

/**
 * An extent, named by the halvings that lead to it, with the peers that are drawn in it.
 * @typedef {{ bits: string, owner: string, weight: number, peers: string[] }} Tile
 */

/** The room for a peer's second largest extent, beside 1 for its largest. The rest get ever less. */
const SECOND_WEIGHT = 0.3;

/** A thinner tile has no border, which would hide it. */
const THIN = 7;

/** @type {Layout} */
export function torus({ peers, topology_settings: settings }, box) {
  const dimensions = Number(settings.dimensions);
  /** @param {string} digits */
  const bitsOf = (digits) =>
    [...digits].map((digit) => parseInt(digit, 32).toString(2).padStart(dimensions, "0")).join("");

  /** @type {Tile[]} */
  const tiles = peers.flatMap(({ id, positions }) =>
    joinHalves(
      positions.filter((each) => /^[0-9a-v]*\*$/.test(each)).map((it) => bitsOf(it.slice(0, -1))),
    ).map((bits, i) => ({
      bits,
      owner: id,
      weight: i === 0 ? 1 : SECOND_WEIGHT / i ** 2,
      peers: i === 0 ? [id] : [],
    })),
  );
  const managers = new Set(tiles.map((tile) => tile.owner));
  for (const { id, positions } of peers.filter((peer) => !managers.has(peer.id))) {
    const address = bitsOf(positions[0] ?? "");
    const home = address && tiles.find((tile) => address.startsWith(tile.bits));
    if (home) {
      home.peers.push(id);
      home.weight += 0.6;
    }
  }

  const hues = new Map(peers.map((peer, i) => [peer.id, hueOf(i)]));
  /** @type {Map<string, Point>} */
  const spots = new Map();
  /** @type {Mark[]} */
  const marks = [];
  divide(tiles, 0, box, ({ bits, owner, peers: dwellers }, room) => {
    const key = `${owner} ${bits}`;
    const kind = Math.min(room.width, room.height) < THIN ? "tile thin" : "tile";
    marks.push({ key, kind, peer: owner, hue: hues.get(owner), path: rectangle(room) });
    seatInRows(dwellers, room, spots);
  });
  return {
    spots,
    marks,
    isMinor: () => true,
    caption: `The extents of a ${dimensions}-dimensional torus, coloured by their managers. Not to scale.`,
  };
}

/**
 * Replaces the two halves of an extent with the whole, and puts the largest first.
 * @param {string[]} extents
 */
function joinHalves(extents) {
  /** @type {string[]} */
  const joined = [];
  for (let bits of d3.sort(extents)) {
    while (bits.endsWith("1") && joined.at(-1) === `${bits.slice(0, -1)}0`) {
      joined.pop();
      bits = bits.slice(0, -1);
    }
    joined.push(bits);
  }
  return d3.sort(joined, (bits) => bits.length);
}

/**
 * Cuts the box wherever the surface is cut. Extents differ in size by many powers of two, so the
 * sides get their room by weight.
 * @param {Tile[]} tiles
 * @param {number} depth
 * @param {Box} box
 * @param {(tile: Tile, room: Box) => void} visit
 */
function divide(tiles, depth, box, visit) {
  if (tiles.length <= 1) {
    tiles.forEach((tile) => visit(tile, box));
    return;
  }
  // Extents overlap during a repair, and then the bits of one run out.
  const ended = tiles.find((tile) => tile.bits.length <= depth);
  const low = ended ? [ended] : tiles.filter((tile) => tile.bits[depth] === "0");
  const high = tiles.filter((tile) => (ended ? tile !== ended : tile.bits[depth] === "1"));
  const share = d3.sum(low, (tile) => tile.weight) / d3.sum(tiles, (tile) => tile.weight);
  const [start, size] = /** @type {["x", "width"] | ["y", "height"]} */ (
    box.width > box.height ? ["x", "width"] : ["y", "height"]
  );
  const cut = box[size] * share;
  const next = ended ? depth : depth + 1;
  divide(low, next, { ...box, [size]: cut }, visit);
  divide(high, next, { ...box, [start]: box[start] + cut, [size]: box[size] - cut }, visit);
}

/**
 * @param {string[]} ids
 * @param {Box} room
 * @param {Map<string, Point>} spots
 */
function seatInRows(ids, room, spots) {
  const wanted = Math.round(Math.sqrt((ids.length * room.width) / room.height));
  const columns = Math.max(1, Math.min(ids.length, wanted));
  const [width, height] = [room.width / columns, room.height / Math.ceil(ids.length / columns)];
  ids.forEach((id, i) => {
    const [x, y] = [room.x + (i % columns) * width, room.y + Math.floor(i / columns) * height];
    spots.set(id, middle({ x, y, width, height }));
  });
}
