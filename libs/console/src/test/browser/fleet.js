/** A space for each topology, with the same members in each. */
import { call, peers, subscribe } from "./cluster.js";

export const SPACES = [
  { name: "default", topology: "hypercube" },
  { name: "builds", topology: "managed-hypercube", group: "ci" },
  { name: "config", topology: "multiring", group: "fleet", topology_settings: { g: "2" } },
  { name: "render", topology: "torus", group: "fleet/eu", keywords: ["gpu", "batch"] },
  { name: "orders", topology: "topic-gossip", group: "shop" },
  { name: "prices", topology: "content", group: "shop", keywords: ["ticker"] },
];

/** @type {[name: string, topic: string, attributes: string, filter?: string][]} */
const MEMBERS = [
  ["api-1", "config", "region=eu"],
  ["render-1", "jobs.render", "gpu region=eu"],
  ["audit", "", "region=us"],
  ["render-2", "jobs.render", "gpu region=eu ssd", "frames >= 24"],
  ["train-1", "jobs.train", "gpu region=us"],
  ["render-3", "jobs.render", "gpu region=eu canary"],
  ["scheduler", "jobs", "gpu region=ap"],
  ["api-2", "config", "region=us"],
  ["cache-1", "config", "ssd region=eu"],
  ["train-2", "jobs.train", "gpu region=ap ssd"],
  ["billing", "jobs", "region=eu"],
];

export async function populate() {
  for (const space of SPACES) {
    if (space.name !== "default") await call("spaces", space);
    await Promise.all(
      MEMBERS.map(([name, topic, attributes, filter = ""], i) =>
        subscribe(
          peers[i % peers.length],
          space.name,
          { name, topic, filter },
          attributes.split(" "),
        ),
      ),
    );
  }
}
