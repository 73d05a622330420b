package dev.earshot.operator.probe;

import java.util.List;

/**
 * The whole present state of a replay, as far as its probe cares. Repeating them changes nothing.
 *
 * @param steady the peers that have been up since the start
 * @param churning the trace's peers that have not been told to go
 */
public record ProbeInstructions(List<Peer> steady, List<Peer> churning, boolean finish) {
  /** A pod and its {@code HOST:PORT}. */
  public record Peer(String name, String address, boolean ready) {}
}
