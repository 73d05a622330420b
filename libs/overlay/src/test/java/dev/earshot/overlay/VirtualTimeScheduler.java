package dev.earshot.overlay;

import dev.earshot.overlay.host.Scheduler;
import java.util.Comparator;
import java.util.PriorityQueue;

/** Virtual time for the tests of this module, which cannot use the simulator's. */
public final class VirtualTimeScheduler implements Scheduler {
  private record Due(long at, long number, Runnable task) {}

  private final PriorityQueue<Due> queue =
      new PriorityQueue<>(Comparator.comparingLong(Due::at).thenComparingLong(Due::number));
  private long time;
  private long scheduled;

  public void pass(long millis) {
    long end = time + millis;
    while (!queue.isEmpty() && queue.element().at() <= end) {
      time = queue.element().at();
      queue.remove().task().run();
    }
    time = end;
  }

  @Override
  public long now() {
    return time;
  }

  @Override
  public Timer schedule(long delayMillis, Runnable task) {
    Due due = new Due(time + delayMillis, scheduled++, task);
    queue.add(due);
    return () -> queue.remove(due);
  }
}
