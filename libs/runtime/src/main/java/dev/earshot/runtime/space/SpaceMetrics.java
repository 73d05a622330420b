package dev.earshot.runtime.space;

import dev.earshot.overlay.NodeStats;
import dev.earshot.overlay.host.MetricsRecorder;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToLongFunction;

/** One space's Prometheus metrics. */
final class SpaceMetrics implements MetricsRecorder {
  private final MeterRegistry registry;
  private final String space;
  private final Map<Counter, io.micrometer.core.instrument.Counter> counters =
      new EnumMap<>(Counter.class);
  private final List<Gauge> gauges = new ArrayList<>();

  /** A copy, since a scrape runs on another thread and must not touch the node. */
  private volatile NodeStats stats = new NodeStats(0, 0, 0, 0);

  SpaceMetrics(MeterRegistry registry, String space) {
    this.registry = registry;
    this.space = space;
    for (Counter counter : Counter.values()) {
      counters.put(
          counter,
          io.micrometer.core.instrument.Counter.builder(
                  "earshot." + counter.name().toLowerCase(Locale.ROOT))
              .description(counter.description())
              .tag("space", space)
              .register(registry));
    }
    gauge("subscriptions", "Subscriptions on this peer", NodeStats::subscriptions);
    gauge("advertisements", "Advertisements on this peer", NodeStats::advertisements);
    gauge("links", "Links to neighbours in the overlay", NodeStats::links);
    gauge("outbox.bytes", "What this peer holds until it is acknowledged", NodeStats::outboxBytes);
  }

  private void gauge(String name, String description, ToLongFunction<NodeStats> value) {
    gauges.add(
        Gauge.builder("earshot." + name, () -> value.applyAsLong(stats))
            .description(description)
            .tag("space", space)
            .register(registry));
  }

  @Override
  public void add(Counter counter, long amount) {
    Objects.requireNonNull(counters.get(counter)).increment((double) amount);
  }

  void update(NodeStats latest) {
    stats = latest;
  }

  void remove() {
    counters.values().forEach(registry::remove);
    gauges.forEach(registry::remove);
  }
}
