package dev.earshot.cache;

import dev.earshot.kit.store.Database;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Gauges of how full the cache and each space's share of it are. Every replica reports the same.
 */
final class CacheMetrics {
  private final Database database;
  private final MultiGauge spaces;

  CacheMetrics(Database database, CapacityLimits capacity, MeterRegistry meters) {
    this.database = database;
    this.spaces = MultiGauge.builder("earshot.cache.space.used.bytes").register(meters);
    Gauge.builder("earshot.cache.max.bytes", capacity::maxBytes).register(meters);
    Gauge.builder("earshot.cache.max.space.bytes", capacity::maxSpaceBytes).register(meters);
    Gauge.builder(
            "earshot.cache.used.bytes", () -> database.sample(sql -> new StorageUsage(sql).total()))
        .register(meters);
  }

  /** While the database is down, the gauges keep their last values. */
  void refresh() {
    var unused = database.read(sql -> new StorageUsage(sql).bySpace()).thenAccept(this::show);
  }

  private void show(Map<String, Long> bytesBySpace) {
    List<MultiGauge.Row<?>> rows = new ArrayList<>();
    bytesBySpace.forEach(
        (space, bytes) -> rows.add(MultiGauge.Row.of(Tags.of("space", space), bytes)));
    spaces.register(rows, true);
  }
}
