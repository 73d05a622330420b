package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
import dev.earshot.overlay.routing.managed.CubeLayoutTree.Leaf;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;

/** A tree and its leaves, for tests. */
final class CubeFixture {
  final CubeLayoutTree tree;
  final List<Leaf> leaves = new ArrayList<>();
  final SplittableRandom random;

  CubeFixture(int reducedFrom, long seed) {
    this.tree = CubeLayoutTree.create(reducedFrom, Long.SIZE);
    this.random = new SplittableRandom(seed);
  }

  /** Filled as a manager would fill it. */
  static CubeFixture grown(int reducedFrom, int peers, long seed) {
    CubeFixture cube = new CubeFixture(reducedFrom, seed);
    while (cube.leaves.size() < peers) {
      cube.add(cube.tree.vacancy(0, 0, cube.random));
    }
    return cube;
  }

  /** Of any shape: random corners of a cube of 1 to 7 dimensions come and go. */
  static CubeFixture churned(int reducedFrom, long seed) {
    CubeFixture cube = new CubeFixture(reducedFrom, seed);
    int dimensions = cube.random.nextInt(1, 8);
    for (int steps = cube.random.nextInt(1, 150); steps > 0 || cube.leaves.isEmpty(); steps--) {
      cube.toggleCorner(dimensions);
    }
    return cube;
  }

  /** Returns the leaves that the tree says are affected. */
  Set<Leaf> toggleCorner(int dimensions) {
    long position = random.nextLong() & PositionArithmetic.first(dimensions);
    Leaf holder = tree.at(position);
    return holder == null ? add(position) : remove(holder);
  }

  Set<Leaf> add(long position) {
    Leaf leaf = new Leaf(Peer.newBuilder().setId(Long.toString(position)).build(), position);
    leaves.add(leaf);
    return tree.add(leaf);
  }

  Set<Leaf> remove(Leaf leaf) {
    leaves.remove(leaf);
    return tree.remove(leaf);
  }

  /** Each position's neighbours. */
  Map<Long, Set<Long>> links() {
    Map<Long, Set<Long>> links = new HashMap<>();
    for (Leaf leaf : leaves) {
      links.put(
          leaf.position,
          tree.neighbours(leaf).stream().map(other -> other.position).collect(Collectors.toSet()));
    }
    return links;
  }

  static ManagedCubeRouter router(long position, Set<Long> neighbours) {
    return new ManagedCubeRouter(position, neighbours.stream().map(CubeFixture::seat).toList());
  }

  private static Seat seat(long position) {
    Peer.Builder peer = Peer.newBuilder().setId(Long.toString(position));
    return Seat.newBuilder().setPeer(peer).setPosition(position).build();
  }
}
