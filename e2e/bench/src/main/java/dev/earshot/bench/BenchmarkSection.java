package dev.earshot.bench;

import java.util.EnumSet;
import java.util.Set;

/** The parts of a benchmark run that {@code --only} selects, in their order. */
enum BenchmarkSection {
  LIVE_128,
  LIVE_16K,
  LATENCY,
  RETAINED,
  SHAPES,
  TOPOLOGIES,
  TLS,
  TRACING,
  PEERS,
  START;

  static final Set<BenchmarkSection> WITH_COMPETITORS =
      Set.of(LIVE_128, LIVE_16K, LATENCY, RETAINED);

  static Set<BenchmarkSection> usual(boolean quick) {
    return quick
        ? EnumSet.complementOf(EnumSet.of(SHAPES, TRACING))
        : EnumSet.allOf(BenchmarkSection.class);
  }
}
