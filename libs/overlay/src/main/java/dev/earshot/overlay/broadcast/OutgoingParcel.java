package dev.earshot.overlay.broadcast;

import dev.earshot.model.Refusal;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import dev.earshot.wire.overlay.WaveAck;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One parcel in its origin's outbox. */
public final class OutgoingParcel {
  /**
   * Roughly what the bookkeeping for a parcel takes. A bundle is charged it for each message, as a
   * peer that opens it must hold them all.
   */
  private static final int OVERHEAD_BYTES = 256;

  /** A parcel that is refused for minutes must not grow its trace without bound. */
  private static final int TRACED_ATTEMPTS = 16;

  public static final long NEVER = Long.MAX_VALUE;

  /** Hears what becomes of a parcel. */
  public interface Observer {
    /** The outbox has taken it. */
    default void accepted() {}

    /** The outbox will not take it after all. Nothing else follows. */
    default void refused(Refusal reason) {}

    /**
     * One attempt's sum so far, for a tallied parcel. A later call counts the same takers again.
     */
    default void tallied(Tally tally, List<String> unreachable) {}

    /** The outbox has let go of it. If {@code whole}, every peer has it. */
    void settled(boolean whole);
  }

  /**
   * How a parcel is treated on its way.
   *
   * @param orderKey parcels with equal keys arrive in order; null for none
   */
  public record Options(@Nullable String orderKey, int priority, int preservation, long expiresAt) {
    /** For small requests that someone waits for. */
    public static Options urgent(long expiresAt) {
      return new Options(null, 9, 9, expiresAt);
    }
  }

  enum State {
    WAITING,
    QUEUED,
    IN_FLIGHT,
    RETRYING,
    /** Not worth sending until a predecessor has got through. */
    HELD,
    /** Has reached everyone but peers in doubt. */
    PARKED,
    SETTLED
  }

  final Parcel content;
  final Options options;
  final Observer observer;
  final long createdAt;
  final int bytes;
  State state = State.WAITING;

  /** While it waits for room: its place in the line, and when it stops waiting. */
  long arrival;

  long admitBy;
  long sequence;
  int attempts;
  long lastSentAt;

  /** When the first wave that broke with it was sent. */
  long firstBrokenAt = NEVER;

  /** The number of the last wave that carried it. */
  long wave;

  /** Whether that wave left out the peers that do not want it. */
  boolean steered;

  /** The unsettled shipments on either side with the same order key. */
  @Nullable OutgoingParcel before;

  @Nullable OutgoingParcel after;

  /** The parcel's age, and so its validity, counts from {@code createdAt}. */
  public OutgoingParcel(Parcel content, Options options, long createdAt, Observer observer) {
    this.content = content;
    this.options = options;
    this.createdAt = createdAt;
    this.observer = observer;
    this.bytes = content.getSerializedSize() + OVERHEAD_BYTES * Math.max(1, liveMessages());
  }

  int liveMessages() {
    return Parcels.liveMessages(content);
  }

  boolean followsAFailure() {
    return before != null && (before.state == State.RETRYING || before.state == State.HELD);
  }

  boolean followsOneInFlight() {
    return before != null && before.state == State.IN_FLIGHT;
  }

  Parcel toParcel(long now) {
    Parcel.Builder parcel = content.toBuilder();
    if (attempts > TRACED_ATTEMPTS) {
      parcel.clearTraceContext();
    }
    return parcel
        .setSequence(sequence)
        .setPrevious(before == null ? 0 : before.sequence)
        .setAgeMillis(now - createdAt)
        .build();
  }

  /** Gives the observers of a wave's shipments their shares of its sum. */
  static void reportTallies(List<OutgoingParcel> batch, WaveAck ack) {
    Map<Long, Tally> tallies = new HashMap<>();
    ack.getTalliesList().forEach(tally -> tallies.put(tally.getSequence(), tally));
    for (OutgoingParcel shipment : batch) {
      if (shipment.content.getTallied() && shipment.state != State.SETTLED) {
        shipment.observer.tallied(
            tallies.getOrDefault(shipment.sequence, Tally.getDefaultInstance()),
            ack.getUnreachableList());
      }
    }
  }
}
