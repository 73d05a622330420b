package dev.earshot.overlay.routing.managed;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.hypercube.Positions;
import dev.earshot.wire.managed.Route;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.random.RandomGenerator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

/** Waves over trees of any shape, from every origin, with frames arriving in any order. */
class ManagedCubeRouterTest {
  private interface Rule extends BiFunction<ManagedCubeRouter, Route, List<Fanout.Hop>> {}

  private record Outcome(Set<Long> reached, int transmissions) {}

  @Property(tries = 100)
  void theFullCubeTakesOneTransmissionForEachPeer(@ForAll long seed) {
    CubeFixture cube = CubeFixture.churned(0, seed);
    Map<Long, ManagedCubeRouter> vertices = vertices(cube.links());

    for (long origin : vertices.keySet()) {
      assertThat(broadcast(vertices, origin, ManagedCubeRouterTest::once, cube.random))
          .isEqualTo(new Outcome(vertices.keySet(), vertices.size() - 1));
    }
    assertThat(balance(vertices)).isOne();
  }

  @Property(tries = 200)
  void theReducedCubeReachesEveryPeer(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 3) int reduced) {
    CubeFixture cube = CubeFixture.churned(reduced, seed);
    Map<Long, ManagedCubeRouter> vertices = vertices(cube.links());

    for (long origin : vertices.keySet()) {
      assertThat(
              broadcast(vertices, origin, ManagedCubeRouter::spreadReduced, cube.random).reached())
          .isEqualTo(vertices.keySet());
    }
    assertThat(balance(vertices)).isOne();
  }

  /** Eight peers with d_red = 1: all links are orthogonal, and four lack one in dimension 0. */
  @Test
  void theRuleAsPublishedMissesHalfOfASmallCube() {
    CubeFixture cube = CubeFixture.grown(1, 8, 1);
    Map<Long, ManagedCubeRouter> vertices = vertices(cube.links());
    Rule published =
        (vertex, came) -> {
          if (came == null) {
            return vertex.spreadReduced(null);
          }
          int arrivedBy = Long.SIZE - Long.numberOfTrailingZeros(came.getCrossed());
          return vertex.spreadReduced(
              came.toBuilder().setCrossed(Positions.first(arrivedBy)).build());
        };
    long origin = Positions.bit(2);

    assertThat(broadcast(vertices, origin, published, cube.random).reached()).hasSize(4);
    assertThat(broadcast(vertices, origin, ManagedCubeRouter::spreadReduced, cube.random).reached())
        .hasSize(8);
  }

  /** Whatever a manager tells the peers, an audit passes no cube in which a wave misses someone. */
  @Property(tries = 300)
  void aCubeThatBalancesIsWhole(@ForAll long seed, @ForAll @IntRange(max = 2) int reduced) {
    CubeFixture cube = CubeFixture.churned(reduced, seed);
    Map<Long, Set<Long>> links = cube.links();
    for (int damage = cube.random.nextInt(1, 4); damage > 0; damage--) {
      long one = cube.leaves.get(cube.random.nextInt(links.size())).position;
      List<Long> others = List.copyOf(links.get(one));
      if (!others.isEmpty()) {
        long other = others.get(cube.random.nextInt(others.size()));
        links.get(one).remove(other);
        links.get(other).remove(one);
      }
    }
    Map<Long, ManagedCubeRouter> vertices = vertices(links);
    Rule rule = reduced == 0 ? ManagedCubeRouterTest::once : ManagedCubeRouter::spreadReduced;

    boolean whole =
        vertices.keySet().stream()
            .allMatch(
                origin ->
                    broadcast(vertices, origin, rule, cube.random).reached().size()
                        == links.size());

    assertThat(whole || balance(vertices) != 1).isTrue();
  }

  private static List<Fanout.Hop> once(ManagedCubeRouter vertex, Route came) {
    return vertex.spreadOnce(came, seat -> true);
  }

  private static Outcome broadcast(
      Map<Long, ManagedCubeRouter> vertices, long origin, Rule rule, RandomGenerator random) {
    Set<Long> reached = new HashSet<>(Set.of(origin));
    List<Fanout.Hop> underWay = new ArrayList<>(rule.apply(vertices.get(origin), null));
    int transmissions = 0;
    for (; !underWay.isEmpty(); transmissions++) {
      Fanout.Hop hop = underWay.remove(random.nextInt(underWay.size()));
      long position = Long.parseLong(hop.peer().getId());
      if (reached.add(position)) {
        underWay.addAll(
            rule.apply(vertices.get(position), ProtobufParser.parse(Route.parser(), hop.route())));
      }
    }
    return new Outcome(reached, transmissions);
  }

  private static Map<Long, ManagedCubeRouter> vertices(Map<Long, Set<Long>> links) {
    Map<Long, ManagedCubeRouter> vertices = new HashMap<>();
    links.forEach(
        (position, others) -> vertices.put(position, CubeFixture.vertex(position, others)));
    return vertices;
  }

  private static long balance(Map<Long, ManagedCubeRouter> vertices) {
    return vertices.values().stream().mapToLong(ManagedCubeRouter::balance).sum();
  }
}
