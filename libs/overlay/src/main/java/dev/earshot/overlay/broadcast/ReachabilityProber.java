package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Backoff;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.overlay.WaveAck;
import java.util.HashSet;
import java.util.Set;

/** Finds out when a doubt is over, with one empty wave at a time in place of all that is parked. */
final class ReachabilityProber {
  private final Runnable sendEmptyWave;
  private final Alarm alarm;
  private final Backoff backoff = Retries.newBackoff();
  private Set<String> lastUnreachable = Set.of();
  private boolean underWay;

  /** The caller reports each empty wave's end to {@link #onReturned}. */
  ReachabilityProber(Scheduler scheduler, Runnable sendEmptyWave) {
    this.sendEmptyWave = sendEmptyWave;
    this.alarm = new Alarm(scheduler, this::probe);
  }

  void schedule() {
    if (!underWay) {
      alarm.arm(backoff.millis());
    }
  }

  void onReturned() {
    underWay = false;
  }

  /** Has the next probe that is scheduled follow the shortest pause. */
  void hurry() {
    backoff.reset();
  }

  void cancel() {
    alarm.cancel();
  }

  /** Takes the sum of every wave, empty or not, and compares it with the last. */
  boolean someoneReturned(WaveAck ack) {
    if (ack.getBroken()) {
      return false;
    }
    Set<String> before = lastUnreachable;
    lastUnreachable = new HashSet<>(ack.getUnreachableList());
    return !lastUnreachable.containsAll(before);
  }

  private void probe() {
    underWay = true;
    backoff.lengthen();
    sendEmptyWave.run();
  }
}
