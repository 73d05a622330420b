/** @import { Layout, Peer } from "./types.js" */
import { count } from "../dom.js";
import { d3 } from "./d3.js";
import { around, circle, fit, hueOf } from "./geometry.js";

/** A tree with more leaves than fit in a row at this spacing is drawn round its root. */
const LEAF_SPACING = 26;

/** @type {Layout} */
export function tree({ peers }, box, radius) {
  const byName = new Map(peers.map((peer) => [`below ${peer.name}`, peer]));
  const children = d3.group(
    peers.filter((peer) => peer.positions.length > 0),
    // During a repair, a peer whose parent is gone is the root of its own branch.
    (peer) => byName.get(peer.positions[0]),
  );
  const above = d3.hierarchy(/** @type {Peer | undefined} */ (undefined), (peer) =>
    children.get(peer),
  );
  const isRound = above.leaves().length * LEAF_SPACING > box.width;
  /** @type {import("d3").TreeLayout<Peer | undefined>} */
  const arrange = d3.tree();
  const nodes = arrange
    .separation((a, b) => (a.parent === b.parent ? 1 : 1.3) / (isRound ? a.depth : 1))(above)
    .descendants()
    .slice(1);

  const depth = Math.max(1, above.height - 1);
  const points = nodes.map((node) =>
    isRound
      ? around({ x: 0, y: 0 }, (node.depth - 1) / depth, node.x)
      : { x: node.x * box.width, y: (node.depth - 1) * Math.min(130, box.height / depth) },
  );
  const { place } = fit(points, box, isRound ? { stretch: 1.4 } : { most: 1 });
  const spots = new Map(nodes.map((node, i) => [node.data?.id ?? "", place(points[i])]));

  return {
    spots,
    marks: peers
      .filter((peer) => peer.positions[0] === "root")
      .map(({ id }) => ({
        key: id,
        kind: "head",
        hue: hueOf(0),
        path: circle(spots.get(id) ?? box, radius + 5),
      })),
    caption: `A tree of ${count(above.height, "level")}. Each peer knows what those below it want.`,
  };
}
