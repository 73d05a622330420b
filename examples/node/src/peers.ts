// Connects to the peers in EARSHOT_PEER, which has commas between their addresses.
import { setTimeout as sleep } from "node:timers/promises";
import { type Client, Code, ConnectError, createClient } from "@connectrpc/connect";
import { createGrpcTransport } from "@connectrpc/connect-node";
import { MessagingService } from "./gen/earshot/v1/messaging_pb.js";

export type Peer = Client<typeof MessagingService>;

// A stream has no deadline, so pings find out when its peer has fallen silent.
const keepalive = { pingIntervalMs: 10_000, pingTimeoutMs: 5_000 };

// Each connects when it is first used.
const peers = (process.env.EARSHOT_PEER ?? "127.0.0.1:7400").split(",").map((address) => {
  const transport = createGrpcTransport({ baseUrl: `http://${address}`, ...keepalive });
  return { address, client: createClient(MessagingService, transport) };
});

// Connect has several codes for a broken connection.
const peerLost = [Code.Unavailable, Code.DeadlineExceeded, Code.Aborted, Code.Canceled, Code.Internal];

/** Does the work on one peer, and again on the next whenever that one is lost. */
export async function withFailover(work: (peer: Peer) => Promise<void>, tries = Infinity) {
  for (let attempt = 1; ; attempt++) {
    const { address, client } = peers[(attempt - 1) % peers.length];
    try {
      await work(client);
      return;
    } catch (error) {
      if (!(error instanceof ConnectError && peerLost.includes(error.code)) || attempt === tries) {
        throw error;
      }
      console.error(`lost ${address}: ${error.message}`);
    }
    // At random, so that a lost peer's clients do not all come back at once.
    await sleep(200 + 800 * Math.random());
  }
}
