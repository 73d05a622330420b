package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.broadcast.OutgoingParcel.State;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Backoff;
import dev.earshot.overlay.host.Scheduler;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Decides when a shipment that did not get through is queued again, and what follows it. */
final class Retries {
  private static final long FIRST_RETRY_MILLIS = 10;
  private static final long MAX_RETRY_MILLIS = 320;

  /** How much follows a parcel that is tried again. Two waves follow once it gets through. */
  private static final int RETRY_BYTES = 64 << 10;

  private final Consumer<OutgoingParcel> enqueue;
  private final Alarm alarm;
  private final Backoff backoff = newBackoff();
  private final List<OutgoingParcel> retrying = new ArrayList<>();

  Retries(Scheduler scheduler, Consumer<OutgoingParcel> enqueue) {
    this.enqueue = enqueue;
    this.alarm = new Alarm(scheduler, this::retry);
  }

  /** The pauses between an origin's attempts at one thing. */
  static Backoff newBackoff() {
    return new Backoff(FIRST_RETRY_MILLIS, MAX_RETRY_MILLIS);
  }

  /** Its wave was broken, or else some peer refused it. */
  void onFailed(OutgoingParcel shipment, boolean broken) {
    shipment.firstBrokenAt =
        broken ? Math.min(shipment.firstBrokenAt, shipment.lastSentAt) : OutgoingParcel.NEVER;
    if (shipment.followsAFailure()) {
      shipment.state = State.HELD;
    } else {
      shipment.state = State.RETRYING;
      retrying.add(shipment);
      alarm.arm(backoff.millis());
    }
  }

  void onPassed(OutgoingParcel shipment) {
    if (shipment.attempts > 1) {
      backoff.reset();
    }
  }

  void releaseIfHeld(@Nullable OutgoingParcel shipment) {
    if (shipment != null && shipment.state == State.HELD) {
      resendFrom(shipment, 2 * SendWindow.WAVE_BYTES);
    }
  }

  void stop() {
    alarm.cancel();
  }

  private void retry() {
    backoff.lengthen();
    for (OutgoingParcel failed : retrying) {
      if (failed.state == State.RETRYING) {
        resendFrom(failed, RETRY_BYTES);
      }
    }
    retrying.clear();
  }

  /**
   * Queues a shipment and some of its successors, and holds the rest. Those in flight count too: a
   * peer that lacks the first has refused them, and would stay a round trip behind for ever.
   */
  private void resendFrom(OutgoingParcel first, int maxBytes) {
    int bytes = 0;
    for (OutgoingParcel next = first; next != null; next = next.after) {
      boolean fits = bytes < maxBytes;
      if (next.state == State.QUEUED
          || next.state == State.PARKED
          || (next.state == State.HELD && !fits)) {
        return;
      }
      if (fits) {
        enqueue.accept(next);
        bytes += next.bytes;
      } else {
        next.state = State.HELD;
      }
    }
  }
}
