// Prints the configuration for a GPU machine, and resumes elsewhere if its peer is lost.
import { type Event, GapReason } from "./gen/earshot/v1/messaging_pb.js";
import { withFailover } from "./peers.js";

const request = { topic: "config", attributes: ["gpu", "region=eu"], from: "" };

function handle({ kind }: Event) {
  switch (kind.case) {
    case "ready":
      console.log("ready on", kind.value.peer);
      break;
    case "message":
      console.log("message:", new TextDecoder().decode(kind.value.payload));
      break;
    case "gap":
      // Something may have been missed. A cache would empty itself here.
      console.log("gap:", GapReason[kind.value.reason]);
      break;
  }
}

await withFailover(async (peer) => {
  for await (const response of peer.subscribe(request)) {
    for (const event of response.events) {
      handle(event);
      request.from = event.cursor; // Every kind of event moves the cursor.
    }
  }
});
