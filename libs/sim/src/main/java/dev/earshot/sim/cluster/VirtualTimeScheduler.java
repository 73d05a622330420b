package dev.earshot.sim.cluster;

import dev.earshot.overlay.host.Scheduler;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Virtual time and its queue of tasks. Tasks due at one instant run in the order of scheduling. */
final class VirtualTimeScheduler {
  private static final int FAN_OUT = 4;
  private static final int MAX_TASKS_AT_ONE_INSTANT = 5_000_000;

  /** A task that waits for its instant. */
  static final class Task implements Scheduler.Timer {
    private final long order;
    private @Nullable Runnable action;

    private Task(long order, Runnable action) {
      this.order = order;
      this.action = action;
    }

    @Override
    public void cancel() {
      action = null;
    }
  }

  // A heap with its keys in an array of their own, so that sifting seldom touches a task.
  private long[] due = new long[1024];
  private Task[] tasks = new Task[1024];
  private int size;
  private long scheduled;
  private long now;

  long now() {
    return now;
  }

  Task after(long delay, Runnable action) {
    return at(now + delay, action);
  }

  Task at(long instant, Runnable action) {
    if (size == due.length) {
      due = Arrays.copyOf(due, 2 * size);
      tasks = Arrays.copyOf(tasks, 2 * size);
    }
    long when = Math.max(instant, now);
    int slot = size++;
    while (slot > 0 && due[(slot - 1) / FAN_OUT] > when) {
      slot = fill(slot, (slot - 1) / FAN_OUT);
    }
    due[slot] = when;
    tasks[slot] = new Task(scheduled++, action);
    return tasks[slot];
  }

  /** Runs tasks until {@code done} holds, which is the result, or until the limit. */
  boolean run(long limit, BooleanSupplier done) {
    int atThisInstant = 0;
    while (!done.getAsBoolean()) {
      if (size == 0 || due[0] > limit) {
        now = Math.max(now, limit);
        return false;
      }
      atThisInstant = due[0] == now ? atThisInstant + 1 : 0;
      if (atThisInstant > MAX_TASKS_AT_ONE_INSTANT) {
        throw new IllegalStateException("tasks keep scheduling each other, and no time passes");
      }
      now = due[0];
      Runnable action = tasks[0].action;
      removeFirst();
      if (action != null) {
        action.run();
      }
    }
    return true;
  }

  private void removeFirst() {
    int last = --size;
    int slot = 0;
    while (true) {
      int least = last;
      int end = Math.min(slot * FAN_OUT + FAN_OUT + 1, size);
      for (int child = slot * FAN_OUT + 1; child < end; child++) {
        if (isBefore(child, least)) {
          least = child;
        }
      }
      slot = fill(slot, least);
      if (least == last) {
        return;
      }
    }
  }

  private boolean isBefore(int one, int other) {
    return due[one] < due[other]
        || (due[one] == due[other] && tasks[one].order < tasks[other].order);
  }

  /** Returns the slot that is now free. */
  private int fill(int hole, int from) {
    due[hole] = due[from];
    tasks[hole] = tasks[from];
    return from;
  }
}
