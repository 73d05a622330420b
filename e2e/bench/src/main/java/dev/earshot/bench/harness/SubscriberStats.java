package dev.earshot.bench.harness;

import org.HdrHistogram.Histogram;

/** What one subscriber has heard. */
public interface SubscriberStats {
  /**
   * How many messages have come.
   *
   * @throws IllegalStateException if one was lost, repeated or out of order
   */
  long count();

  /** In nanoseconds, since the last call. Call it while nothing is under way. */
  Histogram takeLatencies();
}
