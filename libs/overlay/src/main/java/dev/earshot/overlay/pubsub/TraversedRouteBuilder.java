package dev.earshot.overlay.pubsub;

import dev.earshot.overlay.broadcast.AckAggregator;
import dev.earshot.v1.Route;
import dev.earshot.v1.RouteHop;
import dev.earshot.wire.overlay.Tally;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Builds the route that a receipt or a query's summary shows, from the hops that each attempt to
 * send the parcel reports. A link is listed at most once in each direction.
 */
public final class TraversedRouteBuilder {
  private final Map<List<String>, RouteHop> byLink = new LinkedHashMap<>();
  private boolean truncated;

  public void add(Tally tally) {
    truncated |= tally.getRoute().getTruncated();
    for (RouteHop hop : tally.getRoute().getHopsList()) {
      List<String> link = List.of(hop.getFromId(), hop.getToId());
      if (byLink.size() < AckAggregator.MAX_ROUTE_HOPS || byLink.containsKey(link)) {
        byLink.merge(link, hop, (old, next) -> next.getMembers() > old.getMembers() ? next : old);
      } else {
        truncated = true;
      }
    }
  }

  public Route toRoute() {
    Route.Builder route = Route.newBuilder().setTruncated(truncated);
    // A peer counts its members again in each attempt, which may come by another link.
    Set<String> counted = new HashSet<>();
    byLink.values().stream()
        .sorted(Comparator.comparingInt(RouteHop::getDepth).thenComparing(RouteHop::getTo))
        .forEachOrdered(
            hop -> {
              boolean again = hop.getMembers() > 0 && !counted.add(hop.getToId());
              route.addHops(again ? hop.toBuilder().clearMembers().build() : hop);
            });
    return route.build();
  }
}
