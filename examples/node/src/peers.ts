// Connects to the peers in EARSHOT_PEER, which has commas between their addresses.
import { setTimeout as sleep } from "node:timers/promises";
import { type Client, Code, ConnectError, createClient } from "@connectrpc/connect";
import { createGrpcTransport, Http2SessionManager } from "@connectrpc/connect-node";
import { MessagingService } from "./gen/earshot/v1/messaging_pb.js";

export type Peer = Client<typeof MessagingService>;

const addresses = (process.env.EARSHOT_PEER ?? "127.0.0.1:7400").split(",");

// A stream has no deadline, so pings find out when its peer has fallen silent.
const keepalive = { pingIntervalMs: 10_000, pingTimeoutMs: 5_000 };

// Connect has several codes for a broken connection.
const peerLost = [Code.Unavailable, Code.DeadlineExceeded, Code.Aborted, Code.Canceled, Code.Internal];

/** Does the work on one peer, and again on the next whenever that one is lost. */
export async function withFailover(work: (peer: Peer) => Promise<void>, tries = Infinity) {
  for (let attempt = 1; ; attempt++) {
    const baseUrl = `http://${addresses[(attempt - 1) % addresses.length]}`;
    const sessionManager = new Http2SessionManager(baseUrl, keepalive);
    try {
      await work(createClient(MessagingService, createGrpcTransport({ baseUrl, sessionManager })));
      return;
    } catch (error) {
      if (!(error instanceof ConnectError && peerLost.includes(error.code)) || attempt === tries) {
        throw error;
      }
      console.error(`lost ${baseUrl}: ${error.message}`);
    } finally {
      sessionManager.abort();
    }
    // At random, so that a lost peer's clients do not all come back at once.
    await sleep(200 + 800 * Math.random());
  }
}
