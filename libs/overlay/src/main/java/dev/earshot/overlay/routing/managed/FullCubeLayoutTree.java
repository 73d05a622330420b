package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The tree that keeps every edge of the cube. All edges between the same two peers share one slot,
 * so the exponentially many positions that a peer covers are never listed.
 */
final class FullCubeLayoutTree extends CubeLayoutTree {
  private long slots;

  FullCubeLayoutTree(int endDimension) {
    super(endDimension);
  }

  @Override
  Collection<Leaf> neighbours(Leaf leaf) {
    return leaf.opposites;
  }

  @Override
  boolean isDelegate(Leaf leaf) {
    return true;
  }

  @Override
  long slots() {
    return slots;
  }

  /** The newcomer takes over half of what its nearest peers covered, with the edges there. */
  @Override
  Set<Leaf> wire(Leaf leaf, Fork fork) {
    for (Fork above = fork; above != null; above = above.parent) {
      leaf.forks |= PositionArithmetic.bit(above.dimension());
    }
    Set<Leaf> changed = new LinkedHashSet<>();
    Set<Leaf> opposites = new LinkedHashSet<>();
    for (Leaf near : leavesOf(fork.awayFrom(leaf.position))) {
      near.forks |= PositionArithmetic.bit(fork.dimension());
      for (Leaf far : beyond(near, fork)) {
        if (areAdjacent(leaf, far)) {
          opposites.add(far);
        }
        if (!areAdjacent(near, far)) {
          unlink(near, far);
          changed.add(near);
        }
      }
      if (owns(fork.dimension())) {
        opposites.add(near);
      }
    }
    opposites.forEach(opposite -> link(leaf, opposite));
    changed.addAll(opposites);
    return changed;
  }

  /** The nearest peers cover what the leaf did, and take over its edges. */
  @Override
  Set<Leaf> unwire(Leaf leaf, Fork fork) {
    Set<Leaf> changed = new LinkedHashSet<>(leaf.opposites);
    List<Leaf> orphans = beyond(leaf, fork);
    changed.forEach(opposite -> unlink(leaf, opposite));
    for (Leaf near : leavesOf(fork.awayFrom(leaf.position))) {
      near.forks &= ~PositionArithmetic.bit(fork.dimension());
      for (Leaf far : orphans) {
        if (areAdjacent(near, far) && !near.opposites.contains(far)) {
          link(near, far);
          changed.add(near);
        }
      }
    }
    return changed;
  }

  /**
   * Whether the sub-cubes of two leaves share an edge. They do if their positions agree in each
   * later dimension in which both have a fork.
   */
  private static boolean areAdjacent(Leaf one, Leaf other) {
    long deeper =
        ~PositionArithmetic.first(PositionArithmetic.dimension(one.position, other.position) + 1);
    return ((one.position ^ other.position) & one.forks & other.forks & deeper) == 0;
  }

  /** The leaf's neighbours across the forks above this one. */
  private static List<Leaf> beyond(Leaf leaf, Fork fork) {
    return leaf.opposites.stream()
        .filter(
            other -> PositionArithmetic.dimension(leaf.position, other.position) < fork.dimension())
        .toList();
  }

  private static List<Leaf> leavesOf(Node node) {
    List<Leaf> leaves = new ArrayList<>();
    collect(node, leaves);
    return leaves;
  }

  private static void collect(Node node, List<Leaf> leaves) {
    if (node instanceof Fork fork) {
      collect(fork.low, leaves);
      collect(fork.high, leaves);
    } else {
      leaves.add((Leaf) node);
    }
  }

  private void link(Leaf one, Leaf other) {
    enter(one, other);
    enter(other, one);
    slots++;
  }

  private static void enter(Leaf leaf, Leaf opposite) {
    if (leaf.opposites.isEmpty()) {
      leaf.opposites = new ArrayList<>();
    }
    leaf.opposites.add(opposite);
  }

  private void unlink(Leaf one, Leaf other) {
    one.opposites.remove(other);
    other.opposites.remove(one);
    slots--;
  }
}
