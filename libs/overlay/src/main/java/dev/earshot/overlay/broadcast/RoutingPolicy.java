package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.broadcast.Shipment.State;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.Topology;
import java.util.ArrayList;
import java.util.List;

/** Decides which of an origin's parcels are steered, and which of those share a wave. */
record RoutingPolicy(Topology topology, Meter meter) {
  /** A parcel that the topology has failed to steer for this long goes to every peer. */
  private static final long PATIENCE_MILLIS = 2_000;

  /** Every peer follows the log, so retained messages take no structure that leaves any out. */
  boolean steers(Shipment shipment, long now) {
    boolean fits =
        switch (shipment.content.getContentCase()) {
          case LIVE, BUNDLE -> topology.steers(MemberDeclaration.Kind.SUBSCRIPTION);
          case INQUIRY -> topology.steers(MemberDeclaration.Kind.ADVERTISEMENT);
          case RETAINED ->
              topology.reachesAll() && topology.steers(MemberDeclaration.Kind.SUBSCRIPTION);
          default -> false;
        };
    return fits && now - PATIENCE_MILLIS < shipment.firstBrokenAt;
  }

  /** A steered shipment, and those in the queue that can share its wave. */
  static List<Shipment> convoy(Shipment first, Iterable<Shipment> queued) {
    return first.content.hasRetained() ? withRetained(first, queued) : withSuccessors(first);
  }

  /** Retained messages have no order key, as peers hand them on in the order of the log. */
  private static List<Shipment> withRetained(Shipment first, Iterable<Shipment> queued) {
    List<Shipment> convoy = new ArrayList<>(List.of(first));
    int bytes = first.bytes;
    for (Shipment next : queued) {
      if (!next.content.hasRetained() || bytes >= Window.WAVE_BYTES) {
        break;
      }
      convoy.add(next);
      bytes += next.bytes;
    }
    return convoy;
  }

  private static List<Shipment> withSuccessors(Shipment first) {
    List<Shipment> convoy = new ArrayList<>(List.of(first));
    int bytes = first.bytes;
    for (Shipment next = first.after;
        next != null && next.state == State.QUEUED && bytes < Window.WAVE_BYTES;
        next = next.after) {
      convoy.add(next);
      bytes += next.bytes;
    }
    return convoy;
  }

  void countFlooded(List<Shipment> batch) {
    if (topology.isRepairing()) {
      meter.add(
          Meter.Counter.FLOODED,
          batch.stream()
              .filter(this::isSteerable)
              .mapToLong(each -> Parcels.count(each.content))
              .sum());
    }
  }

  private boolean isSteerable(Shipment shipment) {
    return shipment.liveMessages() > 0
        || shipment.content.hasInquiry()
        || (shipment.content.hasRetained() && topology.reachesAll());
  }
}
