package dev.earshot.sim.scenario;

import dev.earshot.sim.history.Time;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Peers that come and go, as a {@link TraceFile} has them. */
public record ChurnTrace(List<Step> steps) {
  public static final ChurnTrace NONE = new ChurnTrace(List.of());

  private static final long LONGEST_PAUSE_MILLIS = 200;

  /** What a peer does. */
  public enum Event {
    JOIN,
    LEAVE,
    CRASH
  }

  /** One row. */
  public record Step(long millis, Event event, String peer) {}

  /** Rows with one time keep their order, which is how an outage can have no length. */
  public ChurnTrace {
    steps = steps.stream().sorted(Comparator.comparingLong(Step::millis)).toList();
  }

  /** The virtual time to pass before each step, with idle stretches shortened. */
  List<Long> pauses() {
    List<Long> pauses = new ArrayList<>();
    for (int i = 0; i < steps.size(); i++) {
      long idle = i == 0 ? 0 : steps.get(i).millis() - steps.get(i - 1).millis();
      pauses.add(Time.millis(Math.min(idle, LONGEST_PAUSE_MILLIS)));
    }
    return pauses;
  }
}
