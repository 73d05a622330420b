package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
import dev.earshot.wire.common.Peer;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A hypercube, stored as a binary trie of its peers' positions. Each fork joins two sub-cubes, and
 * has slots that pair peers across them. The slots follow from the positions alone, whatever the
 * order of arrival, so a restarted manager arrives at the same cube.
 */
abstract class CubeLayoutTree {
  /** A sub-cube with at least one peer. */
  abstract static class Node {
    /** The sub-cube's prefix. Only the bits before {@link #dimension} count. */
    final long position;

    @Nullable Fork parent;

    Node(long position) {
      this.position = position;
    }

    abstract int dimension();

    abstract int size();
  }

  /**
   * Joins two non-empty sub-cubes. If one side is empty there is no fork, and the other covers it.
   */
  static final class Fork extends Node {
    private static final Leaf[] NONE = {};

    private final int dimension;
    private int size;
    Node low;
    Node high;

    /**
     * In the reduced tree, the peer that represents this sub-cube in each slot of the fork above.
     */
    Leaf[] delegates = NONE;

    private Fork(int dimension, Node low, Node high) {
      super(low.position);
      this.dimension = dimension;
      this.low = low;
      this.high = high;
      this.size = low.size() + high.size();
    }

    @Override
    int dimension() {
      return dimension;
    }

    @Override
    int size() {
      return size;
    }

    Node toward(long target) {
      return PositionArithmetic.isHigh(target, dimension) ? high : low;
    }

    Node awayFrom(long target) {
      return toward(~target);
    }
  }

  /** A peer at its position. */
  static final class Leaf extends Node {
    final Peer peer;

    /** In the full tree, the peers that its slots pair it with. */
    List<Leaf> opposites = List.of();

    /**
     * In the full tree, a bit for each dimension in which it has a fork. It covers both sides of
     * the others.
     */
    long forks;

    Leaf(Peer peer, long position) {
      super(position);
      this.peer = peer;
    }

    @Override
    int dimension() {
      return Long.SIZE;
    }

    @Override
    int size() {
      return 1;
    }
  }

  /** Other managers fill the slots of the forks from this dimension on. */
  private final int endDimension;

  private @Nullable Node root;

  CubeLayoutTree(int endDimension) {
    this.endDimension = endDimension;
  }

  static CubeLayoutTree create(int reducedFrom, int endDimension) {
    return reducedFrom == 0
        ? new FullCubeLayoutTree(endDimension)
        : new ReducedCubeLayoutTree(reducedFrom, endDimension);
  }

  abstract Collection<Leaf> neighbours(Leaf leaf);

  /** Whether the peer has a slot in a fork above this whole tree. */
  abstract boolean isDelegate(Leaf leaf);

  abstract long slots();

  /** Fills the slots of a leaf whose parent is a new fork. Returns the other leaves affected. */
  abstract Set<Leaf> wire(Leaf leaf, Fork fork);

  /**
   * Empties the slots of a leaf just removed with its parent. Returns the other leaves affected.
   */
  abstract Set<Leaf> unwire(Leaf leaf, Fork fork);

  final boolean owns(int dimension) {
    return dimension < endDimension;
  }

  final int size() {
    return root == null ? 0 : root.size();
  }

  final @Nullable Leaf at(long position) {
    return root != null && nodeApartFrom(position) instanceof Leaf leaf && leaf.position == position
        ? leaf
        : null;
  }

  /**
   * Finds vacant coordinates by taking the lighter side of each fork, and breaking ties at random.
   */
  final long vacancy(long prefix, int prefixLength, RandomGenerator random) {
    Node node = root;
    if (node == null) {
      return prefix;
    }
    int dimension = prefixLength;
    while (node instanceof Fork fork && fork.dimension == dimension) {
      int lean = fork.low.size() - fork.high.size();
      node = lean > 0 || (lean == 0 && random.nextBoolean()) ? fork.high : fork.low;
      dimension++;
    }
    return (node.position ^ PositionArithmetic.bit(dimension))
        & PositionArithmetic.first(dimension + 1);
  }

  /**
   * Adds a leaf at a vacant position. Returns the other leaves whose neighbours may have changed.
   */
  final Set<Leaf> add(Leaf leaf) {
    if (root == null) {
      root = leaf;
      return Set.of();
    }
    Node sibling = nodeApartFrom(leaf.position);
    int dimension = PositionArithmetic.dimension(leaf.position, sibling.position);
    Fork fork =
        PositionArithmetic.isHigh(leaf.position, dimension)
            ? new Fork(dimension, sibling, leaf)
            : new Fork(dimension, leaf, sibling);
    replace(sibling, fork, 1);
    sibling.parent = fork;
    leaf.parent = fork;
    return wire(leaf, fork);
  }

  /** Removes a leaf. Returns the other leaves whose neighbours may have changed. */
  final Set<Leaf> remove(Leaf leaf) {
    Fork fork = leaf.parent;
    if (fork == null) {
      root = null;
      return Set.of();
    }
    replace(fork, fork.awayFrom(leaf.position), -1);
    return unwire(leaf, fork);
  }

  final Node root() {
    return Objects.requireNonNull(root);
  }

  /** The largest sub-cube on the way to the position that does not hold it, or else its leaf. */
  private Node nodeApartFrom(long position) {
    Node node = root();
    while (node instanceof Fork fork
        && PositionArithmetic.dimension(position, fork.position) >= fork.dimension) {
      node = fork.toward(position);
    }
    return node;
  }

  private void replace(Node old, Node next, int growth) {
    Fork parent = old.parent;
    next.parent = parent;
    if (parent == null) {
      root = next;
    } else if (parent.low.equals(old)) {
      parent.low = next;
    } else {
      parent.high = next;
    }
    for (Fork above = parent; above != null; above = above.parent) {
      above.size += growth;
    }
  }
}
