package dev.earshot.operator.probe;

import dev.earshot.operator.resource.ReplayVerdict;
import org.HdrHistogram.Histogram;

/** A distribution of times, to three digits. */
final class LatencyHistogram {
  private final Histogram micros = new Histogram(3);

  void add(long nanos) {
    micros.recordValue(Math.max(0, nanos / 1_000));
  }

  ReplayVerdict.Spread spread() {
    return new ReplayVerdict.Spread(millisAt(50), millisAt(99), millisAt(100));
  }

  private double millisAt(double percentile) {
    return Math.round(micros.getValueAtPercentile(percentile) / 100.0) / 10.0;
  }
}
