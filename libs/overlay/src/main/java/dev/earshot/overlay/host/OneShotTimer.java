package dev.earshot.overlay.host;

import org.jspecify.annotations.Nullable;

/** A reusable one-shot timer for one task. It is pending at most once at a time. */
public final class OneShotTimer {
  private final Scheduler scheduler;
  private final Runnable task;
  private Scheduler.@Nullable Timer timer;

  public OneShotTimer(Scheduler scheduler, Runnable task) {
    this.scheduler = scheduler;
    this.task = task;
  }

  /** Sets the alarm, unless it is set already. */
  public void arm(long delayMillis) {
    if (timer == null) {
      timer = scheduler.schedule(delayMillis, this::ring);
    }
  }

  /** Sets the alarm, in place of any earlier setting. */
  public void reset(long delayMillis) {
    cancel();
    arm(delayMillis);
  }

  public void cancel() {
    if (timer != null) {
      timer.cancel();
      timer = null;
    }
  }

  public boolean isArmed() {
    return timer != null;
  }

  private void ring() {
    timer = null;
    task.run();
  }
}
