package dev.earshot.operator.replay;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Decides which steps of a schedule can happen now. */
final class Pace {
  /** How many steps are then done, and what the next is waiting for besides its time. */
  record Advance(int done, @Nullable String waitingFor) {}

  private Pace() {}

  /**
   * Takes the step that is due and those at the same moment. A join needs room in the pool. A burst
   * of departures waits until all its pods are serving, and then happens at once.
   */
  static Advance from(
      ReplaySchedule schedule, int done, int room, Function<Integer, Optional<String>> notServing) {
    List<ReplaySchedule.Step> steps = schedule.steps();
    int next = done;
    int free = room;
    while (next < steps.size() && (next == done || steps.get(next).pauseMillis() == 0)) {
      if (steps.get(next).isJoin()) {
        if (free <= 0) {
          return new Advance(next, "a pod to end, as the pool is at maxPods");
        }
        free--;
        next++;
      } else {
        List<ReplaySchedule.Step> burst = schedule.burstAt(next);
        Optional<String> late =
            burst.stream().flatMap(step -> notServing.apply(step.pod()).stream()).findFirst();
        if (late.isPresent()) {
          return new Advance(next, late.get());
        }
        next += burst.size();
      }
    }
    return new Advance(next, null);
  }
}
