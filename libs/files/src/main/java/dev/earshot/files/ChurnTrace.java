package dev.earshot.files;

import java.util.Comparator;
import java.util.List;

/** The times at which peers join, leave and crash, in order. {@link ChurnTraceFile} reads one. */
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

  /** The sort is stable, so a peer can crash and rejoin at the same instant. */
  public ChurnTrace {
    steps = steps.stream().sorted(Comparator.comparingLong(Step::millis)).toList();
  }
}
