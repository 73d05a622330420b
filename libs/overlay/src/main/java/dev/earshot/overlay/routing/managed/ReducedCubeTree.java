package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.membership.hypercube.Positions;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * The tree with 2^d_red slots in each fork. A slot pairs the delegates that the two sides have for
 * it, and one of the two goes on up as the fork's own. So a newcomer rises for as long as it wins a
 * slot, and a peer that goes is substituted by the one that it had beaten.
 *
 * <p>The slot's number, repeated every d_red dimensions, says which side wins. So the slots go to
 * different peers as far as there are any, and a cube of 2^(d_red + 1) peers keeps all its edges.
 */
final class ReducedCubeTree extends CubeTree {
  private final int reducedFrom;
  private final int capacity;
  private long slots;

  ReducedCubeTree(int reducedFrom, int endDimension) {
    super(endDimension);
    this.reducedFrom = reducedFrom;
    this.capacity = 1 << reducedFrom;
  }

  @Override
  Collection<Leaf> neighbours(Leaf leaf) {
    Set<Leaf> opposites = opposites(leaf);
    opposites.removeIf(other -> !owns(Positions.dimension(leaf.position, other.position)));
    return opposites;
  }

  @Override
  boolean isDelegate(Leaf leaf) {
    // Without a fork of its own a part has no links, and would not hear of a winner's death.
    return !(root() instanceof Fork fork && owns(fork.dimension()))
        || Arrays.asList(fork.delegates).contains(leaf);
  }

  @Override
  long slots() {
    return slots;
  }

  /** Whoever the newcomer displaces is its opposite in the fork where it won. */
  @Override
  Set<Leaf> wire(Leaf leaf, Fork fork) {
    fork.delegates = new Leaf[capacity];
    slots += fork.delegates.length;
    electFrom(fork);
    return opposites(leaf);
  }

  @Override
  Set<Leaf> unwire(Leaf leaf, Fork fork) {
    Set<Leaf> changed = opposites(leaf);
    slots -= fork.delegates.length;
    if (fork.parent != null) {
      electFrom(fork.parent);
    }
    return changed;
  }

  private void electFrom(Fork lowest) {
    boolean changed = true;
    for (Fork fork = lowest; fork != null && changed; fork = fork.parent) {
      changed = false;
      for (int slot = 0; slot < capacity; slot++) {
        boolean highWins = ((slot >> (fork.dimension() % reducedFrom)) & 1) == 1;
        Leaf winner = delegate(highWins ? fork.high : fork.low, slot);
        changed |= !winner.equals(fork.delegates[slot]);
        fork.delegates[slot] = winner;
      }
    }
  }

  private Set<Leaf> opposites(Leaf leaf) {
    Set<Leaf> opposites = new LinkedHashSet<>();
    for (int slot = 0; slot < capacity; slot++) {
      for (Fork fork = leaf.parent; fork != null; fork = fork.parent) {
        opposites.add(delegate(fork.awayFrom(leaf.position), slot));
        if (!leaf.equals(fork.delegates[slot])) {
          break;
        }
      }
    }
    return opposites;
  }

  private static Leaf delegate(Node node, int slot) {
    return node instanceof Fork fork ? fork.delegates[slot] : (Leaf) node;
  }
}
