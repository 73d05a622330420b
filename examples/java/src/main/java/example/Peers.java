package example;

import dev.earshot.client.EarshotClient;

/** Connects to the peers in EARSHOT_PEER, which has commas between their addresses. */
final class Peers {
  private Peers() {}

  /** The client sets deadlines, and moves to another peer when it loses one. */
  static EarshotClient connect() {
    String addresses = System.getenv().getOrDefault("EARSHOT_PEER", "127.0.0.1:7400");
    return EarshotClient.connect(addresses.split(","));
  }
}
