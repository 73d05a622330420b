package dev.earshot.overlay.broadcast;

import dev.earshot.model.Refusal;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A parcel in its origin's {@code Outbox}, with the state of its delivery.
 *
 * <p>The state changes only through the transitions below, which the outbox calls. Each checks the
 * state that it starts from. docs/internals/broadcast.md draws them.
 */
public final class OutgoingParcel {
  /**
   * Roughly the memory that tracking one parcel takes. A bundle is charged this for each message,
   * as a peer that unpacks it must hold them all.
   */
  private static final int OVERHEAD_BYTES = 256;

  /** Later attempts are not traced, so that a parcel refused for minutes has a bounded trace. */
  private static final int TRACED_ATTEMPTS = 16;

  public static final long NEVER = Long.MAX_VALUE;

  /** Is told what becomes of a parcel. */
  public interface Observer {
    /** The outbox has taken it. */
    default void accepted() {}

    /** The outbox will not take it. No other call follows. */
    default void refused(Refusal reason) {}

    /**
     * One attempt's result so far, if the parcel asked for a tally. A later call counts the same
     * members again, so the tallies must not be added up.
     */
    default void tallied(Tally tally, List<String> unreachable) {}

    /** The outbox no longer holds it. If {@code whole}, every peer that needs it has it. */
    void settled(boolean whole);
  }

  /**
   * How the outbox treats a parcel.
   *
   * @param orderKey parcels with equal keys arrive in order; null for none
   * @param priority the highest is admitted and sent first
   * @param preservation the lowest is abandoned first when the outbox is full
   */
  public record Options(@Nullable String orderKey, int priority, int preservation, long expiresAt) {
    /** For small requests that someone waits for. */
    public static Options urgent(long expiresAt) {
      return new Options(null, 9, 9, expiresAt);
    }
  }

  enum State {
    /** The outbox has not accepted it, so it has no sequence number. */
    NEW,
    /** Waits for its turn in a wave. */
    QUEUED,
    /** Waits for its wave's acknowledgement. */
    IN_FLIGHT,
    /** Its wave failed, and it waits for the retry timer. */
    RETRYING,
    /** Waits for its predecessor to get through, since receivers would refuse it until then. */
    HELD,
    /** Has reached all peers but those in doubt, and waits for the doubt to end. */
    PARKED,
    /** The outbox is done with it. */
    SETTLED
  }

  private final Parcel content;
  private final Options options;
  private final Observer observer;
  private final long createdAt;
  private final int bytes;

  private State state = State.NEW;
  private long sequence;

  /** Links the unsettled parcels that have the same order key, oldest first. */
  private @Nullable OutgoingParcel predecessor;

  private @Nullable OutgoingParcel successor;

  private int attempts;
  private long lastSentAt;
  private long lastWave;
  private boolean lastWaveSteered;
  private long brokenSince = NEVER;

  /** The parcel's age, and so its validity, counts from {@code createdAt}. */
  public OutgoingParcel(Parcel content, Options options, long createdAt, Observer observer) {
    this.content = content;
    this.options = options;
    this.createdAt = createdAt;
    this.observer = observer;
    this.bytes = content.getSerializedSize() + OVERHEAD_BYTES * Math.max(1, liveMessages());
  }

  /** Numbers the parcel, and queues it behind the last unsettled one with its order key. */
  void accept(long sequence, @Nullable OutgoingParcel predecessor) {
    moveTo(State.QUEUED, state == State.NEW);
    this.sequence = sequence;
    this.predecessor = predecessor;
    if (predecessor != null) {
      predecessor.successor = this;
    }
  }

  /** Takes the parcel from the queue for the next wave. */
  void dispatch() {
    moveTo(State.IN_FLIGHT, state == State.QUEUED);
  }

  void awaitRetry() {
    moveTo(State.RETRYING, state == State.IN_FLIGHT);
  }

  void hold() {
    moveTo(
        State.HELD, state == State.QUEUED || state == State.IN_FLIGHT || state == State.RETRYING);
  }

  void park() {
    moveTo(State.PARKED, state == State.IN_FLIGHT);
  }

  void requeue() {
    moveTo(State.QUEUED, isUnsettled() && state != State.QUEUED);
  }

  /** Also unlinks the parcel, so that receivers of its successor no longer wait for it. */
  void settle() {
    moveTo(State.SETTLED, isUnsettled());
    if (predecessor != null) {
      predecessor.successor = successor;
    }
    if (successor != null) {
      successor.predecessor = predecessor;
    }
    predecessor = null;
    successor = null;
  }

  private void moveTo(State next, boolean allowed) {
    if (!allowed) {
      throw new IllegalStateException("a parcel cannot go from " + state + " to " + next);
    }
    state = next;
  }

  /** Records an attempt, and returns the parcel as that wave carries it. */
  Parcel recordAttempt(long wave, boolean steered, long now) {
    attempts++;
    lastSentAt = now;
    lastWave = wave;
    lastWaveSteered = steered;
    Parcel.Builder parcel = content.toBuilder();
    if (attempts > TRACED_ATTEMPTS) {
      parcel.clearTraceContext();
    }
    return parcel
        .setSequence(sequence)
        .setPrevious(predecessor == null ? 0 : predecessor.sequence)
        .setAgeMillis(now - createdAt)
        .build();
  }

  /** Records that the last wave was broken, or else that it got through but a peer refused. */
  void recordFailure(boolean broken) {
    brokenSince = broken ? Math.min(brokenSince, lastSentAt) : NEVER;
  }

  Parcel content() {
    return content;
  }

  Options options() {
    return options;
  }

  Observer observer() {
    return observer;
  }

  long createdAt() {
    return createdAt;
  }

  /** What the parcel counts for in the outbox's limit and the send window. */
  int bytes() {
    return bytes;
  }

  int liveMessages() {
    return ParcelPacker.liveMessages(content);
  }

  State state() {
    return state;
  }

  boolean isUnsettled() {
    return state != State.NEW && state != State.SETTLED;
  }

  /** Whether this wave's acknowledgement decides its fate, which that of an older one does not. */
  boolean isInFlightIn(long wave) {
    return state == State.IN_FLIGHT && lastWave == wave;
  }

  long sequence() {
    return sequence;
  }

  @Nullable OutgoingParcel predecessor() {
    return predecessor;
  }

  @Nullable OutgoingParcel successor() {
    return successor;
  }

  boolean followsAFailure() {
    return predecessor != null
        && (predecessor.state == State.RETRYING || predecessor.state == State.HELD);
  }

  boolean followsOneInFlight() {
    return predecessor != null && predecessor.state == State.IN_FLIGHT;
  }

  int attempts() {
    return attempts;
  }

  long lastSentAt() {
    return lastSentAt;
  }

  /** Whether its last wave could skip the peers that do not want it. */
  boolean wasSteered() {
    return lastWaveSteered;
  }

  /** When the first of its consecutive broken waves was sent, or {@link #NEVER}. */
  long brokenSince() {
    return brokenSince;
  }
}
