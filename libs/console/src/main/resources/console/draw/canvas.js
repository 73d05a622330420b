/** @import { Overlay, Peer, Route } from "./types.js" */
/** @import { Scene } from "./scene.js" */
import { count } from "../dom.js";
import { d3 } from "./d3.js";
import { paintHops, paintLabels, paintLinks, paintMarks, paintPeers } from "./paint.js";
import { sceneOf } from "./scene.js";

/** Past this many, only the links of the selected peer are drawn. */
const MOST_LINKS = 4000;

const LEAST_SIZE = 200;

/** @type {Record<string, number | undefined>} */
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** @type {Record<string, number | undefined>} */
const ZOOMS = { "+": 2, "-": 0.5 };

let canvases = 0;

/** Shows an overlay, and over it a route or the peers that an audience selects. */
export class Canvas {
  #arrowId = `arrow-${canvases++}`;
  #holder;
  #caption;
  #onSelect;
  #svg;
  #layers;
  /** @type {import("d3").ZoomBehavior<SVGSVGElement, unknown>} */
  #zoom = d3.zoom();
  /** @type {Overlay | undefined} */
  #overlay;
  /** @type {{ key: string, scene: Scene } | undefined} */
  #laidOut;
  /** @type {Route | undefined} */
  #route;
  /** @type {Set<string>} */
  #lit = new Set();
  /** @type {string | undefined} */
  #selected;

  /**
   * @param {HTMLElement} holder
   * @param {HTMLElement} caption
   * @param {(peer: Peer | undefined) => void} onSelect
   */
  constructor(holder, caption, onSelect = () => {}) {
    this.#holder = holder;
    this.#caption = caption;
    this.#onSelect = onSelect;
    this.#svg = d3.select(holder).append("svg").attr("class", "overlay").attr("role", "group");
    const arrow = this.#svg.append("marker").attr("id", this.#arrowId).attr("orient", "auto");
    arrow.attr("markerUnits", "userSpaceOnUse").append("path").attr("d", "M0,0L-9,-4.5L-9,4.5Z");
    const view = this.#svg.append("g");
    const [marks, links, hops, labels, peers] = d3.range(5).map(() => view.append("g"));
    this.#layers = { marks, links, hops, labels, peers };
    hops.attr("marker-end", `url(#${this.#arrowId})`);

    this.#zoom
      .scaleExtent([1, 40])
      .filter((event) => (event.type === "wheel" ? event.ctrlKey : !event.button))
      .on("zoom", (event) => view.attr("transform", event.transform));
    this.#svg.call(this.#zoom).on("keydown", (event) => this.#onKey(event));
    holder.addEventListener("click", (event) => this.select(idAt(event)));
    holder.addEventListener("focusin", (event) => this.select(idAt(event)));
    new ResizeObserver(() => this.#draw()).observe(holder);
  }

  /** @param {Overlay | undefined} overlay */
  show(overlay) {
    this.#overlay = overlay;
    if (!overlay) this.#zoom.transform(this.#svg, d3.zoomIdentity);
    this.select(this.#selected);
  }

  /** @param {Route | undefined} route */
  showRoute(route) {
    this.#route = route;
    this.#layers.hops.selectChildren().remove();
    this.#draw();
  }

  /** @param {Iterable<string>} names */
  light(names) {
    this.#lit = new Set(names);
    this.#draw();
  }

  /** @param {string | undefined} id */
  select(id) {
    const peer = this.#overlay?.peers.find((each) => each.id === id);
    this.#selected = peer?.id;
    this.#draw();
    this.#onSelect(peer);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [step, factor] = [STEPS[event.key], ZOOMS[event.key]];
    if (event.key === "Escape") {
      this.select(undefined);
    } else if (step) {
      event.preventDefault();
      const nodes = this.#holder.querySelectorAll("g[tabindex]");
      const at = [...nodes].findIndex((node) => node === event.target);
      const next = nodes[(at + step + nodes.length) % nodes.length];
      if (next instanceof SVGElement) next.focus();
    } else if (factor) {
      this.#zoom.scaleBy(this.#svg, factor);
      const spot = this.#laidOut?.scene.spots.get(this.#selected ?? "");
      if (spot) this.#zoom.translateTo(this.#svg, spot.x, spot.y);
    }
  }

  #draw() {
    const overlay = this.#overlay;
    if (!overlay || Math.min(this.#holder.clientWidth, this.#holder.clientHeight) < LEAST_SIZE) {
      Object.values(this.#layers).forEach((layer) => layer.selectChildren().remove());
      this.#caption.textContent = "";
      return;
    }
    const scene = this.#sceneOf(overlay);
    const selected = this.#selected;
    const isCrowded = overlay.links.length > MOST_LINKS;
    const links = overlay.links.filter(
      ({ from, to }) => !isCrowded || from === selected || to === selected,
    );
    this.#caption.textContent =
      scene.caption + (isCrowded ? " Select a peer to see its links." : "");
    this.#svg
      .attr("aria-label", `${overlay.topology} overlay of ${count(overlay.peers.length, "peer")}`)
      .attr("data-topology", overlay.topology)
      .classed("roomy", scene.isRoomy)
      .classed("routed", this.#route !== undefined)
      .style("--link-opacity", Math.max(0.1, Math.min(1, 8 / Math.sqrt(links.length))))
      .select("marker")
      .attr("refX", scene.radius + 1);

    const hops = this.#route?.hops ?? [];
    const picture = { scene, peers: overlay.peers, links, hops, selected, lit: this.#lit };
    paintMarks(this.#layers.marks, picture);
    paintLinks(this.#layers.links, picture);
    paintHops(this.#layers.hops, picture);
    paintLabels(this.#layers.labels, picture);
    paintPeers(this.#layers.peers, picture);
  }

  /** @param {Overlay} overlay */
  #sceneOf(overlay) {
    const { clientWidth: width, clientHeight: height } = this.#holder;
    const places = overlay.peers.map((peer) => [peer.id, peer.positions]);
    const key = JSON.stringify([width, height, overlay.topology, places, overlay.links.length]);
    if (this.#laidOut?.key !== key) {
      this.#laidOut = { key, scene: sceneOf(overlay, width, height) };
      this.#zoom.translateExtent([
        [0, 0],
        [width, height],
      ]);
    }
    return this.#laidOut.scene;
  }
}

/**
 * The id of the peer on which the event happened, if any.
 * @param {Event} event
 */
function idAt({ target }) {
  const node = target instanceof Element ? target.closest(".peer") : null;
  return node ? /** @type {Peer} */ (d3.select(node).datum()).id : undefined;
}
