package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * The tree that keeps only 2^d_red slots in each fork. Each slot works like a knockout tournament:
 * it pairs the delegates of the two sides, and the winner is the fork's delegate in the fork above.
 * So a newcomer rises for as long as it wins, and a peer that leaves is replaced by one that it had
 * beaten.
 *
 * <p>The bits of the slot's number, repeated every d_red dimensions, say which side wins. So the
 * slots go to different peers as far as possible, and a cube of 2^(d_red + 1) peers keeps all its
 * edges.
 */
final class ReducedCubeLayoutTree extends CubeLayoutTree {
  private final int reducedFrom;
  private final int capacity;
  private long slots;

  ReducedCubeLayoutTree(int reducedFrom, int endDimension) {
    super(endDimension);
    this.reducedFrom = reducedFrom;
    this.capacity = 1 << reducedFrom;
  }

  @Override
  Collection<Leaf> neighbours(Leaf leaf) {
    Set<Leaf> opposites = opposites(leaf);
    opposites.removeIf(other -> !owns(PositionArithmetic.dimension(leaf.position, other.position)));
    return opposites;
  }

  @Override
  boolean isDelegate(Leaf leaf) {
    // A part that owns no fork has no links to notice a winner's death by, so all its peers go up.
    return !(root() instanceof Fork fork && owns(fork.dimension()))
        || Arrays.asList(fork.delegates).contains(leaf);
  }

  @Override
  long slots() {
    return slots;
  }

  /** A peer that the newcomer displaces is paired with it in some fork, so it is in the result. */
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
