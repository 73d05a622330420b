package dev.earshot.overlay.wave;

import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.topology.Declaration;
import dev.earshot.overlay.topology.Topology;
import dev.earshot.overlay.wave.Shipment.State;
import java.util.ArrayList;
import java.util.List;

/** Decides which of an origin's parcels are steered, and which of those share a wave. */
record Helm(Topology topology, Meter meter) {
  /** A parcel that the topology has failed to steer for this long goes to every peer. */
  private static final long PATIENCE_MILLIS = 2_000;

  /** Retained messages are not steered, because every peer follows the log. */
  boolean steers(Shipment shipment, long now) {
    return isSteerable(shipment)
        && topology.steers(
            shipment.content.hasLive()
                ? Declaration.Kind.SUBSCRIPTION
                : Declaration.Kind.ADVERTISEMENT)
        && now - PATIENCE_MILLIS < shipment.firstBrokenAt;
  }

  /** The shipment, and those queued behind it with the same order key. */
  static List<Shipment> convoy(Shipment first) {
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
      meter.add(Meter.Counter.FLOODED, batch.stream().filter(Helm::isSteerable).count());
    }
  }

  private static boolean isSteerable(Shipment shipment) {
    return shipment.content.hasLive() || shipment.content.hasInquiry();
  }
}
