package dev.earshot.sim.world;

import com.google.protobuf.ByteString;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Wave;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** What messages cost, as seen on the wire. */
public final class WireTap {
  private record ParcelId(long origin, long sequence) {}

  private record Spread(int peersUp, BitSet touched) {
    double share() {
      return Math.min(1, (double) touched.cardinality() / peersUp);
    }
  }

  private final Map<Integer, Spread> byMessage = new LinkedHashMap<>();
  private final Map<ParcelId, Spread> byParcel = new HashMap<>();
  private long transmissions;
  private int maxHops;

  /** How often a payload went from one peer to another, for each message published. */
  public double transmissionsPerMessage() {
    return (double) transmissions / Math.max(1, byMessage.size());
  }

  /** The mean share of peers that held a message's payload, its origin and relays included. */
  public double touchedShare() {
    return byMessage.values().stream().mapToDouble(Spread::share).average().orElse(0);
  }

  public int maxHops() {
    return maxHops;
  }

  void published(int message, SimPeer origin, int peersUp) {
    Spread spread = new Spread(peersUp, new BitSet());
    spread.touched().set(origin.number());
    byMessage.put(message, spread);
  }

  void sent(Frame frame) {
    if (frame.hasDetour()) {
      sent(frame.getDetour().getFrame());
    } else if (frame.hasWave()) {
      for (Parcel parcel : frame.getWave().getParcelsList()) {
        if (!payloadOf(parcel).isEmpty()) {
          transmissions++;
          maxHops = Math.max(maxHops, frame.getWave().getHops());
        }
      }
    }
  }

  void arrived(Frame frame, SimPeer receiver) {
    if (frame.hasDetour()) {
      arrived(frame.getDetour().getFrame(), receiver);
    } else if (frame.hasWave()) {
      Wave wave = frame.getWave();
      for (Parcel parcel : wave.getParcelsList()) {
        ByteString payload = payloadOf(parcel);
        if (!payload.isEmpty()) {
          byParcel
              .computeIfAbsent(
                  new ParcelId(wave.getOrigin(), parcel.getSequence()),
                  unused -> byMessage.get(Marks.numberOf(payload)))
              .touched()
              .set(receiver.number());
        }
      }
    }
  }

  private static ByteString payloadOf(Parcel parcel) {
    return parcel.hasLive() ? parcel.getLive() : parcel.getRetained().getEntry().getMessage();
  }
}
