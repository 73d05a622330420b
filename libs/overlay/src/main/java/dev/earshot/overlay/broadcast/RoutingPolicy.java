package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.broadcast.OutgoingParcel.State;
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
  boolean steers(OutgoingParcel shipment, long now) {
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
  static List<OutgoingParcel> convoy(OutgoingParcel first, Iterable<OutgoingParcel> queued) {
    return first.content.hasRetained() ? withRetained(first, queued) : withSuccessors(first);
  }

  /** Retained messages have no order key, as peers hand them on in the order of the log. */
  private static List<OutgoingParcel> withRetained(
      OutgoingParcel first, Iterable<OutgoingParcel> queued) {
    List<OutgoingParcel> convoy = new ArrayList<>(List.of(first));
    int bytes = first.bytes;
    for (OutgoingParcel next : queued) {
      if (!next.content.hasRetained() || bytes >= SendWindow.WAVE_BYTES) {
        break;
      }
      convoy.add(next);
      bytes += next.bytes;
    }
    return convoy;
  }

  private static List<OutgoingParcel> withSuccessors(OutgoingParcel first) {
    List<OutgoingParcel> convoy = new ArrayList<>(List.of(first));
    int bytes = first.bytes;
    for (OutgoingParcel next = first.after;
        next != null && next.state == State.QUEUED && bytes < SendWindow.WAVE_BYTES;
        next = next.after) {
      convoy.add(next);
      bytes += next.bytes;
    }
    return convoy;
  }

  void countFlooded(List<OutgoingParcel> batch) {
    if (topology.isRepairing()) {
      meter.add(
          Meter.Counter.FLOODED,
          batch.stream()
              .filter(this::isSteerable)
              .mapToLong(each -> Parcels.count(each.content))
              .sum());
    }
  }

  private boolean isSteerable(OutgoingParcel shipment) {
    return shipment.liveMessages() > 0
        || shipment.content.hasInquiry()
        || (shipment.content.hasRetained() && topology.reachesAll());
  }
}
