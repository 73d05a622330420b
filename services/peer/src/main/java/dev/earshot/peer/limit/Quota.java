package dev.earshot.peer.limit;

import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** Things of which the peer has only so many, and no one client may take all. */
public final class Quota {
  private final String things;
  private final Ceiling total;
  private final Ceiling share;
  private final AtomicInteger used = new AtomicInteger();
  private final Map<String, Integer> byClient = new HashMap<>();

  public Quota(String things, int total, int share, MeterRegistry registry) {
    this.things = things;
    this.total = new Ceiling(things, total, registry);
    this.share = new Ceiling(things + "-per-client", share, registry);
    this.total.showUse(used::get);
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
