package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.membership.hypercube.Positions;
import dev.earshot.wire.common.Peer;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A hypercube as a binary tree over its peers' positions. Each fork joins two sub-cubes, and has
 * slots that pair peers across them. The slots follow from the positions alone, whatever the order
 * of arrival, which is how a new manager comes to the same cube as the old.
 */
abstract class CubeTree {
  /** A sub-cube with at least one peer. */
  abstract static class Node {
    /** Only the bits before the dimension count. */
    final long position;

    @Nullable Fork parent;

    Node(long position) {
      this.position = position;
    }

    abstract int dimension();

    abstract int size();
  }

  /** Two inhabited sub-cubes. Where one side is empty there is no fork, and the other covers it. */
  static final class Fork extends Node {
    private static final Leaf[] NONE = {};

    private final int dimension;
    private int size;
    Node low;
    Node high;

    /** In the reduced tree, who stands for this sub-cube in each slot of the fork above. */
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
      return Positions.isHigh(target, dimension) ? high : low;
    }

    Node awayFrom(long target) {
      return toward(~target);
    }
  }

  /** A peer at its position. */
  static final class Leaf extends Node {
    final Peer peer;

    /** In the full tree, the other ends of its slots. */
    List<Leaf> opposites = List.of();

    /** In the full tree, the dimensions in which it has a fork. It covers the others. */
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

  /** Forks from this dimension on are other managers' to fill. */
  private final int endDimension;

  private @Nullable Node root;

  CubeTree(int endDimension) {
    this.endDimension = endDimension;
  }

  static CubeTree create(int reducedFrom, int endDimension) {
    return reducedFrom == 0
        ? new FullCubeTree(endDimension)
        : new ReducedCubeTree(reducedFrom, endDimension);
  }

  abstract Collection<Leaf> neighbours(Leaf leaf);

  /** Whether the peer has a slot in a fork above this whole tree. */
  abstract boolean isDelegate(Leaf leaf);

  abstract long slots();

  /** Fills the slots of a leaf whose parent is a new fork, and names the others that it affects. */
  abstract Set<Leaf> wire(Leaf leaf, Fork fork);

  /** Empties the slots of a leaf that has just been cut out, along with its parent. */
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
   * The coordinates of a vacant position on the lighter side of each fork, ties going by chance.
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
    return (node.position ^ Positions.bit(dimension)) & Positions.first(dimension + 1);
  }

  /** The position must be vacant. Returns the others whose neighbours may have changed. */
  final Set<Leaf> add(Leaf leaf) {
    if (root == null) {
      root = leaf;
      return Set.of();
    }
    Node sibling = nodeApartFrom(leaf.position);
    int dimension = Positions.dimension(leaf.position, sibling.position);
    Fork fork =
        Positions.isHigh(leaf.position, dimension)
            ? new Fork(dimension, sibling, leaf)
            : new Fork(dimension, leaf, sibling);
    replace(sibling, fork, 1);
    sibling.parent = fork;
    leaf.parent = fork;
    return wire(leaf, fork);
  }

  /** Returns the others whose neighbours may have changed. */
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
        && Positions.dimension(position, fork.position) >= fork.dimension) {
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
