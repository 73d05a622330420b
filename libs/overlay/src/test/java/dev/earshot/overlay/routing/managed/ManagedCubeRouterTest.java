package dev.earshot.overlay.routing.managed;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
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
    Map<Long, ManagedCubeRouter> routers = routers(cube.links());

    for (long origin : routers.keySet()) {
      assertThat(broadcast(routers, origin, ManagedCubeRouterTest::once, cube.random))
          .isEqualTo(new Outcome(routers.keySet(), routers.size() - 1));
    }
    assertThat(balance(routers)).isOne();
  }

  @Property(tries = 200)
  void theReducedCubeReachesEveryPeer(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 3) int reduced) {
    CubeFixture cube = CubeFixture.churned(reduced, seed);
    Map<Long, ManagedCubeRouter> routers = routers(cube.links());

    for (long origin : routers.keySet()) {
      assertThat(
              broadcast(routers, origin, ManagedCubeRouter::spreadReduced, cube.random).reached())
          .isEqualTo(routers.keySet());
    }
    assertThat(balance(routers)).isOne();
  }

  /** Eight peers with d_red = 1: all links are orthogonal, and four lack one in dimension 0. */
  @Test
  void theRuleAsPublishedMissesHalfOfASmallCube() {
    CubeFixture cube = CubeFixture.grown(1, 8, 1);
    Map<Long, ManagedCubeRouter> routers = routers(cube.links());
    Rule published =
        (router, came) -> {
          if (came == null) {
            return router.spreadReduced(null);
          }
          int arrivedBy = Long.SIZE - Long.numberOfTrailingZeros(came.getCrossed());
          return router.spreadReduced(
              came.toBuilder().setCrossed(PositionArithmetic.first(arrivedBy)).build());
        };
    long origin = PositionArithmetic.bit(2);

    assertThat(broadcast(routers, origin, published, cube.random).reached()).hasSize(4);
    assertThat(broadcast(routers, origin, ManagedCubeRouter::spreadReduced, cube.random).reached())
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
    Map<Long, ManagedCubeRouter> routers = routers(links);
    Rule rule = reduced == 0 ? ManagedCubeRouterTest::once : ManagedCubeRouter::spreadReduced;

    boolean whole =
        routers.keySet().stream()
            .allMatch(
                origin ->
                    broadcast(routers, origin, rule, cube.random).reached().size() == links.size());

    assertThat(whole || balance(routers) != 1).isTrue();
  }

  private static List<Fanout.Hop> once(ManagedCubeRouter router, Route came) {
    return router.spreadOnce(came, seat -> true);
  }

  private static Outcome broadcast(
      Map<Long, ManagedCubeRouter> routers, long origin, Rule rule, RandomGenerator random) {
    Set<Long> reached = new HashSet<>(Set.of(origin));
    List<Fanout.Hop> underWay = new ArrayList<>(rule.apply(routers.get(origin), null));
    int transmissions = 0;
    for (; !underWay.isEmpty(); transmissions++) {
      Fanout.Hop hop = underWay.remove(random.nextInt(underWay.size()));
      long position = Long.parseLong(hop.peer().getId());
      if (reached.add(position)) {
        underWay.addAll(
            rule.apply(routers.get(position), ProtobufParser.parse(Route.parser(), hop.route())));
      }
    }
    return new Outcome(reached, transmissions);
  }

  private static Map<Long, ManagedCubeRouter> routers(Map<Long, Set<Long>> links) {
    Map<Long, ManagedCubeRouter> routers = new HashMap<>();
    links.forEach(
        (position, others) -> routers.put(position, CubeFixture.router(position, others)));
    return routers;
  }

  private static long balance(Map<Long, ManagedCubeRouter> routers) {
    return routers.values().stream().mapToLong(ManagedCubeRouter::balance).sum();
  }
}
