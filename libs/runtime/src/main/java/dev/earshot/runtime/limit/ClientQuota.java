package dev.earshot.runtime.limit;

import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** Limits how many of something, such as connections, are in use: in total, and by each client. */
public final class ClientQuota {
  private final String things;
  private final LimitWithMetrics total;
  private final LimitWithMetrics share;
  private final AtomicInteger used = new AtomicInteger();
  private final Map<String, Integer> byClient = new HashMap<>();

  public ClientQuota(String things, int total, int share, MeterRegistry registry) {
    this.things = things;
    this.total = new LimitWithMetrics(things, total, registry);
    this.share = new LimitWithMetrics(things + "-per-client", share, registry);
    this.total.registerUsage(used::get);
  }

  /** Takes one or throws. The result gives it back, and must be run once. */
  public Runnable take(String client) {
    if (byClient.getOrDefault(client, 0) >= share.max()) {
      share.countRefused(1);
      throw share.refusal("client \"" + client + "\"", things);
    }
    if (used.get() >= total.max()) {
      total.countRefused(1);
      throw total.refusal("this peer", things);
    }
    used.incrementAndGet();
    byClient.merge(client, 1, Integer::sum);
    return () -> {
      used.decrementAndGet();
      byClient.computeIfPresent(client, (same, count) -> count == 1 ? null : count - 1);
    };
  }
}
