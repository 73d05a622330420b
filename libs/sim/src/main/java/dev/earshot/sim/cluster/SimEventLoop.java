package dev.earshot.sim.cluster;

import dev.earshot.overlay.host.Scheduler;
import dev.earshot.sim.history.VirtualTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * One process's thread and its drifting clock. While frozen it runs nothing, but the clock goes on.
 */
final class SimEventLoop implements Scheduler {
  private static final long MAX_SKEW = VirtualTime.seconds(60);
  private static final long MAX_UPTIME_MILLIS = 1L << 36;
  private static final double MAX_DRIFT = 100e-6;

  private record Waiting(Runnable task, boolean isTimer) {}

  private final VirtualTimeScheduler scheduler;
  private final RandomGenerator random;
  private final long origin;
  private final double drift;
  private List<Waiting> backlog = new ArrayList<>();
  private int freezes;
  private boolean dead;

  SimEventLoop(VirtualTimeScheduler scheduler, RandomGenerator random) {
    this.scheduler = scheduler;
    this.random = random;
    // Half the clocks nearly agree and half have unrelated origins, as each exposes other bugs.
    long uptime = random.nextBoolean() ? 0 : random.nextLong(-MAX_UPTIME_MILLIS, MAX_UPTIME_MILLIS);
    this.origin = VirtualTime.millis(uptime) + random.nextLong(-MAX_SKEW, MAX_SKEW);
    this.drift = random.nextDouble(-MAX_DRIFT, MAX_DRIFT);
  }

  @Override
  public long now() {
    return Math.floorDiv(localNanos(), VirtualTime.MILLISECOND);
  }

  @Override
  public Timer schedule(long delayMillis, Runnable task) {
    long local =
        VirtualTime.millis(now() + Math.min(delayMillis, MAX_UPTIME_MILLIS)) - localNanos();
    // The two nanoseconds make up for rounding, so that a timer is never early by its own clock.
    long delay = delayMillis <= 0 ? 0 : (long) (local / (1 + drift)) + 2;
    return new LoopTimer(delay, task);
  }

  /** Runs an input now, or when the process thaws. */
  void run(Runnable input) {
    offer(input, false);
  }

  boolean isFrozen() {
    return freezes > 0;
  }

  void freeze() {
    freezes++;
  }

  /**
   * A real loop may resume with its timers, with its sockets, or with a mix, so all three occur.
   */
  void thaw() {
    if (--freezes > 0) {
      return;
    }
    List<Waiting> waiting = backlog;
    backlog = new ArrayList<>();
    if (random.nextInt(3) > 0) {
      boolean timersLast = random.nextBoolean();
      waiting.sort(Comparator.comparing(each -> each.isTimer() == timersLast));
    }
    waiting.forEach(each -> offer(each.task(), each.isTimer()));
  }

  void kill() {
    dead = true;
    backlog.clear();
  }

  private long localNanos() {
    return origin + scheduler.now() + (long) (scheduler.now() * drift);
  }

  private void offer(Runnable task, boolean isTimer) {
    if (dead) {
      return;
    }
    if (isFrozen()) {
      backlog.add(new Waiting(task, isTimer));
    } else {
      task.run();
    }
  }

  /** Can be cancelled even after it fell due, while it waits in the backlog. */
  private final class LoopTimer implements Timer, Runnable {
    private final Runnable task;
    private final VirtualTimeScheduler.Task wakeUp;
    private boolean cancelled;

    LoopTimer(long delay, Runnable task) {
      this.task = task;
      this.wakeUp = scheduler.after(delay, () -> offer(this, true));
    }

    @Override
    public void run() {
      if (!cancelled) {
        task.run();
      }
    }

    @Override
    public void cancel() {
      cancelled = true;
      wakeUp.cancel();
    }
  }
}
