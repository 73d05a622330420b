// Publishes its arguments to the GPU machines, and says how many got them.
import { randomUUID } from "node:crypto";
import { withFailover } from "./peers.js";

const message = {
  id: randomUUID(), // With an id of our own, a retained message is safe to send again.
  topic: "config",
  audience: "gpu & !canary",
  payload: new TextEncoder().encode(process.argv.slice(2).join(" ")),
  retain: { seconds: 600n },
};

await withFailover(async (peer) => {
  // The peer waits up to 10 s for the receipt, so the deadline is longer than that.
  const receipt = await peer.publish({ message, wait: true }, { timeoutMs: 15_000 });
  console.log(`delivered to ${String(receipt.delivered)}${receipt.complete ? "" : " or more"}`);
}, 3);
