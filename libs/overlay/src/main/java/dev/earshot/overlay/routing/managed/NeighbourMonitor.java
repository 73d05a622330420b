package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Seat;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Keeps links to a peer's neighbours, and tracks which are unreachable, to report to the manager.
 */
final class NeighbourMonitor {
  private final RoutingStructureContext context;
  private final Map<String, Long> downSince = new HashMap<>();
  private final Set<String> unreachable = new HashSet<>();
  private Map<String, Seat> neighbours = Map.of();

  NeighbourMonitor(RoutingStructureContext context) {
    this.context = context;
  }

  void watch(Map<String, Seat> latest) {
    neighbours.keySet().stream().filter(id -> !latest.containsKey(id)).forEach(context::unlink);
    neighbours = latest;
    downSince.keySet().retainAll(latest.keySet());
    unreachable.retainAll(latest.keySet());
    latest.forEach(
        (id, seat) -> {
          if (!unreachable.contains(id)) {
            context.link(seat.getPeer());
          }
        });
  }

  void onLost(String peerId) {
    if (neighbours.containsKey(peerId) && !context.isUp(peerId)) {
      unreachable.add(peerId);
    }
  }

  /** Clears the neighbours that answer again, and marks those whose links stay down. */
  void checkLinks() {
    long now = context.scheduler().now();
    for (String id : neighbours.keySet()) {
      if (context.isUp(id)) {
        downSince.remove(id);
        unreachable.remove(id);
      } else if (now - downSince.computeIfAbsent(id, unused -> now)
          >= NodeSettings.SILENCE_MILLIS) {
        unreachable.add(id);
      }
    }
  }

  boolean areAllUp() {
    return neighbours.keySet().stream().allMatch(context::isUp);
  }

  boolean hasReports() {
    return !unreachable.isEmpty();
  }

  List<String> unreachableAmong(List<String> ids) {
    return ids.stream().filter(unreachable::contains).toList();
  }

  /**
   * Forgets the reported peers. If the manager still names one, it has come back and is retried.
   */
  void onReported(List<String> ids) {
    ids.forEach(unreachable::remove);
    ids.forEach(downSince::remove);
  }
}
