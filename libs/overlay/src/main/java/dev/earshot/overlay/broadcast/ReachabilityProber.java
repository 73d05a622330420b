package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.host.Backoff;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.overlay.WaveAck;
import java.util.HashSet;
import java.util.Set;

/**
 * Finds out when unreachable peers are back. It sends one empty wave at a time, which is far
 * cheaper than resending all the parcels that are parked for them.
 */
final class ReachabilityProber {
  private final Runnable sendProbe;
  private final OneShotTimer alarm;
  private final Backoff backoff;
  private Set<String> lastUnreachable = Set.of();
  private boolean inFlight;

  /** The caller reports the end of each probe to {@link #onProbeEnded}. */
  ReachabilityProber(Scheduler scheduler, Backoff backoff, Runnable sendProbe) {
    this.backoff = backoff;
    this.sendProbe = sendProbe;
    this.alarm = new OneShotTimer(scheduler, this::probe);
  }

  void schedule() {
    if (!inFlight) {
      alarm.arm(backoff.millis());
    }
  }

  void onProbeEnded() {
    inFlight = false;
  }

  void resetBackoff() {
    backoff.reset();
  }

  void cancel() {
    alarm.cancel();
  }

  /**
   * Whether a peer that the last wave could not reach is no longer listed. Call it for every wave.
   */
  boolean someoneReturned(WaveAck ack) {
    if (ack.getBroken()) {
      return false;
    }
    Set<String> before = lastUnreachable;
    lastUnreachable = new HashSet<>(ack.getUnreachableList());
    return !lastUnreachable.containsAll(before);
  }

  private void probe() {
    inFlight = true;
    backoff.lengthen();
    sendProbe.run();
  }
}
