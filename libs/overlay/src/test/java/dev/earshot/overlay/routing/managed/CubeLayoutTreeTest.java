package dev.earshot.overlay.routing.managed;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
import dev.earshot.overlay.routing.managed.CubeLayoutTree.Leaf;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class CubeLayoutTreeTest {
  private static final int FULL = 0;

  /** Lists every edge of every fork, as OPAX does, and asks who covers its two ends. */
  @Property(tries = 60)
  void theFullTreeHasTheEdgesOfTheCube(@ForAll long seed) {
    CubeFixture cube = CubeFixture.churned(FULL, seed);
    List<Long> positions = cube.leaves.stream().map(leaf -> leaf.position).toList();
    Map<Long, Set<Long>> edges = new HashMap<>();
    positions.forEach(position -> edges.put(position, new HashSet<>()));
    for (long corner : LongStream.range(0, 128).map(Long::reverse).toArray()) {
      for (int dimension = 0; dimension < 7; dimension++) {
        long one = covering(corner, positions);
        long other = covering(corner ^ PositionArithmetic.bit(dimension), positions);
        if (one != other) {
          edges.get(one).add(other);
        }
      }
    }

    assertThat(cube.links()).isEqualTo(edges);
    assertThat(2 * cube.tree.slots()).isEqualTo(edges.values().stream().mapToLong(Set::size).sum());
  }

  @Property(tries = 100)
  void linksFollowFromThePositionsAlone(@ForAll long seed, @ForAll @IntRange(max = 3) int reduced) {
    CubeFixture churned = CubeFixture.churned(reduced, seed);
    CubeFixture fresh = new CubeFixture(reduced, seed);

    churned.links().keySet().forEach(fresh::add);

    assertThat(fresh.links()).isEqualTo(churned.links());
  }

  @Property(tries = 100)
  void aReducedTreeKeepsSomeOfTheFullOnesEdges(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 3) int reduced) {
    Map<Long, Set<Long>> full = CubeFixture.churned(FULL, seed).links();

    assertThat(CubeFixture.churned(reduced, seed).links())
        .allSatisfy((position, links) -> assertThat(links).isSubsetOf(full.get(position)));
    assertThat(CubeFixture.grown(reduced, 2 << reduced, seed).links())
        .isEqualTo(CubeFixture.grown(FULL, 2 << reduced, seed).links());
  }

  @Property(tries = 40)
  void aChangeNamesEveryoneWhomItAffects(
      @ForAll long seed, @ForAll @IntRange(max = 3) int reduced) {
    CubeFixture cube = new CubeFixture(reduced, seed);
    for (int step = 0; step < 60; step++) {
      Map<Long, Set<Long>> before = cube.links();
      Set<Leaf> named = cube.toggleCorner(5);
      Map<Long, Set<Long>> after = cube.links();

      assertThat(cube.leaves)
          .filteredOn(leaf -> before.containsKey(leaf.position) && !named.contains(leaf))
          .allMatch(leaf -> before.get(leaf.position).equals(after.get(leaf.position)));
    }
  }

  @Test
  void theReducedTreeGrowsWithItsPeersAndTheFullOneFaster() {
    for (int peers : List.of(100, 1_000, 10_000, 100_000)) {
      assertThat(CubeFixture.grown(2, peers, 1).tree.slots()).isEqualTo(4L * (peers - 1));
    }
    assertThat(CubeFixture.grown(FULL, 1 << 13, 1).tree.slots()).isEqualTo(13L << 12);
  }

  @Test
  void aJoinOrADepartureAffectsAboutLogNPeers() {
    for (int reduced : List.of(FULL, 2)) {
      CubeFixture cube = CubeFixture.grown(reduced, 10_000, 1);
      for (int i = 0; i < 2_000; i++) {
        assertThat(cube.remove(cube.leaves.get(cube.random.nextInt(10_000))))
            .hasSizeLessThanOrEqualTo(3 * 14);
        assertThat(cube.add(cube.tree.vacancy(0, 0, cube.random))).hasSizeLessThanOrEqualTo(3 * 14);
      }

      assertThat(cube.leaves)
          .allMatch(leaf -> (leaf.position & ~PositionArithmetic.first(14)) == 0);
    }
  }

  private static long covering(long corner, List<Long> positions) {
    return positions.stream()
        .min(Comparator.comparing(position -> position ^ corner, Long::compareUnsigned))
        .orElseThrow();
  }
}
