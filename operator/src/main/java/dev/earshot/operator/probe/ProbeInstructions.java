package dev.earshot.operator.probe;

import java.util.List;

/**
 * What the operator tells a probe: which peers are up, and whether to finish. It is the whole
 * state, so sending it twice changes nothing. The operator and the probe may be of different
 * versions, so the JSON names must stay.
 *
 * @param steady the peers that have been up since the start
 * @param churning the trace's peers that have not been told to go
 */
public record ProbeInstructions(List<Peer> steady, List<Peer> churning, boolean finish) {
  /** A pod and its {@code HOST:PORT}. */
  public record Peer(String name, String address, boolean ready) {}
}
