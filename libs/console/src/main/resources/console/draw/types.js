/**
 * The overlay and the route are as in docs/reference/api.md.
 * @typedef {"up" | "joined" | "repairing" | "doubt" | "unheard" | "gone"} State
 * @typedef {object} Peer
 * @property {string} id
 * @property {string} name
 * @property {string} address
 * @property {number} members
 * @property {string[]} positions
 * @property {boolean} repairing
 * @property {State} [state] What the console makes of successive reports.
 *
 * @typedef {{ from: string, to: string }} Link
 * @typedef {object} Overlay
 * @property {string} topology
 * @property {Record<string, string>} topology_settings
 * @property {Peer[]} peers
 * @property {Link[]} links
 * @property {boolean} complete
 * @property {string[]} unreachable
 *
 * @typedef {Link & { from_id: string, to_id: string, depth: number, members: number }} Hop
 * @typedef {{ hops: Hop[], truncated: boolean }} Route
 */

/**
 * @typedef {{ x: number, y: number }} Point
 * @typedef {Point & { width: number, height: number }} Box
 * @typedef {{ key: string, kind: string, path: string, hue?: number, peer?: string }} Mark
 * @typedef {Point & { key: string, text: string, kind?: string }} Label
 *
 * @typedef {object} Shape Where a topology puts its peers, and what it draws behind them.
 * @property {Map<string, Point>} spots By id. A peer without a position has none.
 * @property {Mark[]} marks
 * @property {string} caption
 * @property {Label[]} [labels]
 * @property {(from: string, to: string) => string | undefined} [path] For a link that is no line.
 * @property {(from: string, to: string) => boolean} [isMinor] For a link that is drawn faintly.
 *
 * @typedef {(overlay: Overlay, box: Box, radius: number) => Shape} Layout
 */
export {};
