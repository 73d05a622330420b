package dev.earshot.overlay.broadcast;

import dev.earshot.wire.overlay.Loss;
import dev.earshot.wire.overlay.Wave;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** An origin's unsettled shipments: their numbers, their order, and what was given up. */
final class SendLog {
  private static final int MAX_WITHDRAWN = 4_096;

  private final Set<OutgoingParcel> unsettled = new LinkedHashSet<>();

  /** Those that even peers in touch may still lack. */
  private final Set<OutgoingParcel> unspread = new LinkedHashSet<>();

  /** Holds only keys with something unsettled, so an idle topic costs nothing. */
  private final Map<String, OutgoingParcel> lastByKey = new HashMap<>();

  /** Sequences above the watermark that some peers never get, and that are no loss to anyone. */
  private final TreeSet<Long> withdrawn = new TreeSet<>();

  private long lastSequence;
  private long revision;
  private long bytes;

  /** The span of live messages abandoned since every peer last heard of such a loss. 0 if none. */
  private long lostFirst;

  private long lostLast;
  private long lostLastCreatedAt;
  private long losses;

  long bytes() {
    return bytes;
  }

  boolean hasLoss() {
    return lostFirst != 0;
  }

  List<OutgoingParcel> all() {
    return List.copyOf(unsettled);
  }

  void add(OutgoingParcel shipment) {
    shipment.sequence = ++lastSequence;
    unsettled.add(shipment);
    unspread.add(shipment);
    bytes += shipment.bytes;
    String key = shipment.options.orderKey();
    if (key != null) {
      shipment.before = lastByKey.put(key, shipment);
      if (shipment.before != null) {
        shipment.before.after = shipment;
      }
    }
  }

  void remove(OutgoingParcel shipment, boolean whole) {
    boolean passedSomeBy =
        shipment.steered && (hasLoss() || !unsettled.iterator().next().equals(shipment));
    unsettled.remove(shipment);
    boolean spared = whole ? passedSomeBy : unspread.contains(shipment);
    unspread.remove(shipment);
    if (spared && withdrawn.size() < MAX_WITHDRAWN) {
      withdrawn.add(shipment.sequence);
    }
    bytes -= shipment.bytes;
    if (!whole || shipment.attempts > 1) {
      revision++;
    }
    String key = shipment.options.orderKey();
    if (shipment.before != null) {
      shipment.before.after = shipment.after;
    }
    if (shipment.after != null) {
      shipment.after.before = shipment.before;
    } else if (key != null) {
      lastByKey.compute(key, (same, last) -> shipment.before);
    }
    shipment.before = null;
    shipment.after = null;
  }

  /** The shipment has reached everyone but peers in doubt. */
  void markSpread(OutgoingParcel shipment) {
    unspread.remove(shipment);
  }

  void recordLoss(OutgoingParcel shipment) {
    unspread.remove(shipment);
    lostFirst = hasLoss() ? Math.min(lostFirst, shipment.sequence) : shipment.sequence;
    if (shipment.sequence > lostLast) {
      lostLast = shipment.sequence;
      lostLastCreatedAt = shipment.createdAt;
    }
    losses++;
  }

  /** Takes what {@link #stamp} returned for a wave that has reached every peer. */
  void heardByAll(long lossesTold) {
    if (lossesTold == losses) {
      lostFirst = 0;
      lostLast = 0;
    }
  }

  /** Writes what receivers may forget, and what they may have missed. */
  long stamp(Wave.Builder wave, long now) {
    // The span stops short of what is still on its way, which would look lost to everyone.
    long last =
        unspread.isEmpty() ? lostLast : Math.min(lostLast, unspread.iterator().next().sequence - 1);
    long lowest = unsettled.isEmpty() ? lastSequence + 1 : unsettled.iterator().next().sequence;
    if (hasLoss()) {
      lowest = Math.min(lowest, lostFirst);
      wave.setLoss(
          Loss.newBuilder()
              .setFirst(lostFirst)
              .setLast(last)
              .setAgeMillis(now - lostLastCreatedAt)
              .addAllWithdrawn(withdrawn.headSet(last)));
    }
    withdrawn.headSet(lowest).clear();
    wave.setWatermark(lowest - 1).setRevision(revision);
    return last == lostLast ? losses : -1;
  }
}
