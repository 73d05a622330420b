package dev.earshot.overlay.broadcast;

import dev.earshot.wire.overlay.Loss;
import dev.earshot.wire.overlay.Wave;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * An origin's record of its unsettled and its abandoned parcels. From it comes what each wave tells
 * receivers: the watermark, the revision and the notice of loss.
 */
final class SendLog {
  /** Past this, a receiver may report a gap although it missed nothing, which is the safe error. */
  private static final int MAX_WITHDRAWN = 4_096;

  private final Set<OutgoingParcel> unsettled = new LinkedHashSet<>();

  /** The unsettled parcels that reachable peers may still lack: all that were never parked. */
  private final Set<OutgoingParcel> inTransit = new LinkedHashSet<>();

  /** Holds only keys with something unsettled, so an idle topic costs nothing. */
  private final Map<String, OutgoingParcel> lastByKey = new HashMap<>();

  /** Sequence numbers above the watermark that some peers will never get, and do not need. */
  private final TreeSet<Long> withdrawn = new TreeSet<>();

  private long lastSequence;
  private long revision;
  private long bytes;

  /** The range of abandoned live parcels that not every peer has been told of. 0 if none. */
  private long lostFirst;

  private long lostLast;
  private long lostLastCreatedAt;

  /** Counts the losses, to tell whether a wave's notice included the latest. */
  private long losses;

  /**
   * The parcel that was last settled after a flooded wave, which every peer must have. 0 if none.
   */
  private long lastFlooded;

  private long lastFloodedCreatedAt;

  long bytes() {
    return bytes;
  }

  boolean hasLoss() {
    return lostFirst != 0;
  }

  List<OutgoingParcel> all() {
    return List.copyOf(unsettled);
  }

  long nextSequence() {
    return lastSequence + 1;
  }

  /** The newest unsettled parcel with this order key. */
  @Nullable OutgoingParcel lastWith(@Nullable String orderKey) {
    return orderKey == null ? null : lastByKey.get(orderKey);
  }

  /** Takes a parcel that has just been given {@link #nextSequence}. */
  void add(OutgoingParcel parcel) {
    lastSequence = parcel.sequence();
    unsettled.add(parcel);
    inTransit.add(parcel);
    bytes += parcel.bytes();
    String key = parcel.options().orderKey();
    if (key != null) {
      lastByKey.put(key, parcel);
    }
  }

  /**
   * Takes out a parcel that is about to be settled, which lets the watermark pass it.
   *
   * @param delivered its last wave succeeded; false if it expired, was cancelled or was abandoned
   */
  void remove(OutgoingParcel parcel, boolean delivered) {
    if (isHarmlessHole(parcel, delivered) && withdrawn.size() < MAX_WITHDRAWN) {
      withdrawn.add(parcel.sequence());
    }
    if (delivered && !parcel.wasSteered()) {
      lastFlooded = parcel.sequence();
      lastFloodedCreatedAt = parcel.createdAt();
    }
    unsettled.remove(parcel);
    inTransit.remove(parcel);
    bytes -= parcel.bytes();
    // Unless its only wave succeeded, a copy may still be in transit, and its successors will no
    // longer wait for it. A new revision makes receivers refuse that copy once they have seen a
    // later wave, so it cannot be delivered out of order.
    if (!delivered || parcel.attempts() > 1) {
      revision++;
    }
    String key = parcel.options().orderKey();
    if (key != null && parcel.successor() == null) {
      lastByKey.compute(key, (same, last) -> parcel.predecessor());
    }
  }

  /**
   * Whether some peers will lack this number without having missed a message. A notice of loss is a
   * range, and a peer that lacks any number in it reports a gap, so the notice must exempt these.
   */
  private boolean isHarmlessHole(OutgoingParcel parcel, boolean delivered) {
    if (!delivered) {
      // Abandoned live messages are not harmless, and recordLoss has already taken them out.
      return inTransit.contains(parcel);
    }
    // A steered wave skips peers. Its number can fall in a lost range only if there is one, or if
    // an older parcel may yet start one.
    return parcel.wasSteered() && (hasLoss() || !unsettled.iterator().next().equals(parcel));
  }

  /** The parcel has reached all peers but those in doubt. */
  void markParked(OutgoingParcel parcel) {
    inTransit.remove(parcel);
  }

  /** Adds an abandoned parcel to the lost range. Must come before {@link #remove}. */
  void recordLoss(OutgoingParcel parcel) {
    inTransit.remove(parcel);
    lostFirst = hasLoss() ? Math.min(lostFirst, parcel.sequence()) : parcel.sequence();
    if (parcel.sequence() > lostLast) {
      lostLast = parcel.sequence();
      lostLastCreatedAt = parcel.createdAt();
    }
    losses++;
  }

  /**
   * Ends the notice of loss once a wave has taken all of it to every peer, and no sooner, so that
   * no loss is silent.
   *
   * @param lossesTold what {@link #stamp} returned for that wave
   */
  void heardByAll(long lossesTold) {
    if (lossesTold == losses) {
      lostFirst = 0;
      lostLast = 0;
    }
  }

  /**
   * Writes the watermark, the revision, the last flooded parcel and any notice of loss into a wave.
   *
   * @return the number of losses so far, or -1 if the notice does not cover them all
   */
  long stamp(Wave.Builder wave, long now) {
    // The range stops before the first parcel in transit, which receivers would take for lost.
    long last =
        inTransit.isEmpty()
            ? lostLast
            : Math.min(lostLast, inTransit.iterator().next().sequence() - 1);
    long lowest = unsettled.isEmpty() ? nextSequence() : unsettled.iterator().next().sequence();
    if (hasLoss()) {
      // Receivers count all up to the watermark as seen, so it must not pass an unreported loss.
      lowest = Math.min(lowest, lostFirst);
      wave.setLoss(
          Loss.newBuilder()
              .setFirst(lostFirst)
              .setLast(last)
              .setAgeMillis(now - lostLastCreatedAt)
              .addAllWithdrawn(withdrawn.headSet(last)));
    }
    if (lastFlooded != 0) {
      wave.setLastFlooded(lastFlooded).setLastFloodedAgeMillis(now - lastFloodedCreatedAt);
    }
    withdrawn.headSet(lowest).clear();
    wave.setWatermark(lowest - 1).setRevision(revision);
    return last == lostLast ? losses : -1;
  }
}
