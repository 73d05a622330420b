package dev.earshot.bench.harness;

import org.HdrHistogram.Histogram;

/** The count and latencies of the messages that one subscriber has received. */
public interface SubscriberStats {
  /**
   * How many messages have come.
   *
   * @throws IllegalStateException if one was lost, repeated or out of order
   */
  long count();

  /** The latencies since the last call, in nanoseconds. Call it while no message is in flight. */
  Histogram takeLatencies();
}
