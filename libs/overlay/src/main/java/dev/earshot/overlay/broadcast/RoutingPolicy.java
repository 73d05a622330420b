package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.broadcast.OutgoingParcel.State;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.Topology;
import java.util.ArrayList;
import java.util.List;

/**
 * Decides which of an origin's parcels the topology steers to the peers that want them, and which
 * are flooded to every peer. It also picks the parcels that share a steered wave.
 */
record RoutingPolicy(Topology topology, MetricsRecorder meter) {
  /**
   * A parcel whose waves keep breaking for this long is flooded, so that delivery never depends on
   * the topology's repair.
   */
  private static final long FLOOD_AFTER_MILLIS = 2_000;

  /**
   * Every peer follows the whole log, so retained messages are steered only if that reaches all.
   */
  boolean steers(OutgoingParcel parcel, long now) {
    boolean fits =
        switch (parcel.content().getContentCase()) {
          case LIVE, BUNDLE -> topology.steers(MemberDeclaration.Kind.SUBSCRIPTION);
          case INQUIRY -> topology.steers(MemberDeclaration.Kind.ADVERTISEMENT);
          case RETAINED ->
              topology.reachesAll() && topology.steers(MemberDeclaration.Kind.SUBSCRIPTION);
          default -> false;
        };
    return fits && now - FLOOD_AFTER_MILLIS < parcel.brokenSince();
  }

  /** The first parcel and those queued ones that can share its steered wave. */
  static List<OutgoingParcel> steeredBatch(OutgoingParcel first, Iterable<OutgoingParcel> queued) {
    return first.content().hasRetained() ? withRetained(first, queued) : withSuccessors(first);
  }

  /** Retained messages have no order key, as receivers order them by their offsets in the log. */
  private static List<OutgoingParcel> withRetained(
      OutgoingParcel first, Iterable<OutgoingParcel> queued) {
    List<OutgoingParcel> batch = new ArrayList<>(List.of(first));
    int bytes = first.bytes();
    for (OutgoingParcel next : queued) {
      if (!next.content().hasRetained() || bytes >= SendWindow.WAVE_BYTES) {
        break;
      }
      batch.add(next);
      bytes += next.bytes();
    }
    return batch;
  }

  private static List<OutgoingParcel> withSuccessors(OutgoingParcel first) {
    List<OutgoingParcel> batch = new ArrayList<>(List.of(first));
    int bytes = first.bytes();
    for (OutgoingParcel next = first.successor();
        next != null && next.state() == State.QUEUED && bytes < SendWindow.WAVE_BYTES;
        next = next.successor()) {
      batch.add(next);
      bytes += next.bytes();
    }
    return batch;
  }

  void countFlooded(List<OutgoingParcel> batch) {
    if (topology.isRepairing()) {
      meter.add(
          MetricsRecorder.Counter.FLOODED,
          batch.stream()
              .filter(this::isSteerable)
              .mapToLong(each -> ParcelPacker.count(each.content()))
              .sum());
    }
  }

  private boolean isSteerable(OutgoingParcel parcel) {
    return parcel.liveMessages() > 0
        || parcel.content().hasInquiry()
        || (parcel.content().hasRetained() && topology.reachesAll());
  }
}
