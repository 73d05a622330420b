package dev.earshot.files;

import java.util.Comparator;
import java.util.List;

/** Peers that come and go, as a {@link ChurnTraceFile} has them. */
public record ChurnTrace(List<Step> steps) {
  public static final ChurnTrace NONE = new ChurnTrace(List.of());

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
}
