package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.membership.Fanout;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.torus.Course;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * One peer's step of the paper's CAST, for one arrival of a wave. The wave carries the extents that
 * it has yet to explore. This peer removes what it manages and divides the rest among the next
 * hops, so each part of the target is explored exactly once.
 */
final class MulticastHopPlanner {
  private final AttributeAddressMapper surface;
  private final LocalTorusPositions positions;
  private final TorusRouter router;
  private final double branchFactor;
  private final Predicate<Extent> target;
  private final Map<Peer, Course.Builder> onward = new LinkedHashMap<>();
  private boolean explored;
  private boolean broken;

  MulticastHopPlanner(
      AttributeAddressMapper surface,
      LocalTorusPositions positions,
      TorusRouter router,
      double branchFactor,
      Predicate<Extent> target) {
    this.surface = surface;
    this.positions = positions;
    this.router = router;
    this.branchFactor = branchFactor;
    this.target = target;
  }

  Fanout follow(Course course, Peer self) {
    for (String address : course.getHouseholdsList()) {
      LocalTorusPosition position = positions.at(surface.readAddress(address));
      if (position == null) {
        return Fanout.BROKEN;
      }
      tellCohabitants(position);
    }
    List<Extent> unexplored = course.getUnexploredList().stream().map(surface::readExtent).toList();
    for (LocalTorusPosition manager : positions.managers()) {
      unexplored = explore(manager, unexplored);
    }
    int idleHops = explored ? 0 : course.getIdleHops();
    if ((course.getByCustody() && !explored) || idleHops >= TorusRouter.GEOMETRIC_HOPS) {
      unexplored.forEach(this::routeByTree);
    } else {
      clusters(unexplored).forEach(this::route);
    }
    // A hop to this peer itself means that a grant to one of its positions is still in flight.
    if (broken || onward.containsKey(self) || idleHops > TorusRouter.MAX_HOPS) {
      return Fanout.BROKEN;
    }
    List<Fanout.Hop> hops = new ArrayList<>();
    onward.forEach(
        (peer, next) ->
            hops.add(new Fanout.Hop(peer, next.setIdleHops(idleHops + 1).build().toByteString())));
    return Fanout.to(hops);
  }

  /** Removes what one manager here manages, and returns the parts of the target that remain. */
  private List<Extent> explore(LocalTorusPosition manager, List<Extent> unexplored) {
    List<Extent> rest = new ArrayList<>();
    for (Extent extent : unexplored) {
      if (!manager.managesPartOf(extent)) {
        rest.add(extent);
        continue;
      }
      explored = true;
      manager.restOf(extent).stream().filter(target).forEach(rest::add);
      if (extent.covers(manager.address) && target.test(manager.address)) {
        tellCohabitants(manager);
      }
    }
    return rest;
  }

  private void tellCohabitants(LocalTorusPosition position) {
    position.cohabitants.forEach(
        child -> courseTo(child.other().peer()).addHouseholds(position.address.digits()));
  }

  private List<List<Extent>> clusters(List<Extent> unexplored) {
    List<LocalTorusPosition> placed = positions.placed();
    return placed.isEmpty()
        ? unexplored.stream().map(List::of).toList()
        : ExtentClustering.of(unexplored, placed.get(0).address, branchFactor);
  }

  private void route(List<Extent> cluster) {
    Peer next = router.byGeometry(cluster);
    if (next == null) {
      cluster.forEach(this::routeByTree);
    } else {
      cluster.forEach(extent -> courseTo(next).addUnexplored(extent.digits()));
    }
  }

  private void routeByTree(Extent extent) {
    Peer next = router.byTree(extent);
    if (next == null) {
      broken = true;
    } else {
      courseTo(next).addUnexplored(extent.digits()).setByCustody(true);
    }
  }

  private Course.Builder courseTo(Peer peer) {
    return onward.computeIfAbsent(peer, key -> Course.newBuilder());
  }
}
