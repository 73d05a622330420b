package dev.earshot.sim.conformance;

import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** A multiring at one instant, as its peers' positions show it: each ring's members in order. */
record MultiringSnapshot(List<List<SimPeer>> rings) {
  static MultiringSnapshot of(SimCluster cluster) {
    List<List<SimPeer>> rings = new ArrayList<>();
    List<SimPeer> ring =
        cluster.peers().stream()
            .sorted(Comparator.comparing(peer -> peer.placement().positions().get(0)))
            .toList();
    while (!ring.isEmpty()) {
      rings.add(ring);
      ring = ring.stream().filter(it -> it.placement().positions().size() > rings.size()).toList();
    }
    return new MultiringSnapshot(rings);
  }

  List<Integer> sizes() {
    return rings.stream().map(List::size).toList();
  }

  List<SimPeer> ring(int level) {
    return rings.get(level);
  }

  List<SimPeer> outerOnly() {
    return ring(0).stream().filter(peer -> peer.placement().positions().size() == 1).toList();
  }

  /** The member that is so many steps to the right, or to the left if they are negative. */
  SimPeer from(int level, SimPeer start, int steps) {
    List<SimPeer> ring = ring(level);
    return ring.get(Math.floorMod(ring.indexOf(start) + steps, ring.size()));
  }

  /** The steps from a member of an inner ring to the next, in the ring around that one. */
  int gap(int level, SimPeer member) {
    List<SimPeer> around = ring(level - 1);
    return Math.floorMod(
        around.indexOf(from(level, member, 1)) - around.indexOf(member), around.size());
  }

  /** Those in the ring around a member's that are no nearer to another member. */
  List<SimPeer> neighbourhood(int level, SimPeer member) {
    return IntStream.rangeClosed(-gap(level, from(level, member, -1)) / 2, gap(level, member) / 2)
        .mapToObj(steps -> from(level - 1, member, steps))
        .toList();
  }
}
