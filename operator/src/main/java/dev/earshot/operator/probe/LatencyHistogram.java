package dev.earshot.operator.probe;

import dev.earshot.operator.resource.ChurnReplayVerdict;
import org.HdrHistogram.Histogram;

/** A histogram of durations, precise to three significant digits. */
final class LatencyHistogram {
  private final Histogram micros = new Histogram(3);

  void add(long nanos) {
    micros.recordValue(Math.max(0, nanos / 1_000));
  }

  ChurnReplayVerdict.Percentiles percentiles() {
    return new ChurnReplayVerdict.Percentiles(millisAt(50), millisAt(99), millisAt(100));
  }

  private double millisAt(double percentile) {
    return Math.round(micros.getValueAtPercentile(percentile) / 100.0) / 10.0;
  }
}
