package dev.earshot.operator.probe;

import dev.earshot.operator.resource.Verdict;
import org.HdrHistogram.Histogram;

/** A distribution of times, to three digits. */
final class Timings {
  private final Histogram micros = new Histogram(3);

  void add(long nanos) {
    micros.recordValue(Math.max(0, nanos / 1_000));
  }

  Verdict.Spread spread() {
    return new Verdict.Spread(millisAt(50), millisAt(99), millisAt(100));
  }

  private double millisAt(double percentile) {
    return Math.round(micros.getValueAtPercentile(percentile) / 100.0) / 10.0;
  }
}
