package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.host.Scheduler;

/** Lets something happen at most once in a period, however often it is tried. */
final class Throttle {
  private final Scheduler clock;
  private final long millis;
  private long dueAt;

  Throttle(Scheduler clock, long millis) {
    this.clock = clock;
    this.millis = millis;
    this.dueAt = clock.now();
  }

  /** Whether the period has passed. If so, this call starts the next one. */
  boolean isDue() {
    boolean due = clock.now() >= dueAt;
    dueAt = due ? clock.now() + millis : dueAt;
    return due;
  }
}
