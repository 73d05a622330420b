package dev.earshot.overlay.broadcast;

import dev.earshot.v1.RouteHop;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import dev.earshot.wire.overlay.Wave;
import org.jspecify.annotations.Nullable;

/** Reports a wave's arrival here, for the parcels whose origin wants to know their route. */
public final class Routes {
  /** In one route, and in one wave's sum. */
  public static final int MAX_HOPS = 4_096;

  private Routes() {}

  /** The sum must hold what this peer's members made of the wave, and nothing else yet. */
  static void report(Wave wave, @Nullable Peer from, Peer self, AckSum sum) {
    for (Parcel parcel : wave.getParcelsList()) {
      if (parcel.getReportsRoute()) {
        Tally.Builder arrival = Tally.newBuilder();
        RouteHop.Builder hop =
            arrival
                .getRouteBuilder()
                .addHopsBuilder()
                .setTo(self.getName())
                .setToId(self.getId())
                .setDepth(wave.getHops())
                .setMembers(sum.takersOf(parcel.getSequence()));
        if (from != null) {
          hop.setFrom(from.getName()).setFromId(from.getId());
        }
        sum.add(parcel.getSequence(), arrival.build());
      }
    }
  }
}
