package dev.earshot.runtime.limit;

import dev.earshot.model.Refusal;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;

/** Limits each client's publishes with a token bucket that holds one second's messages. */
public final class PublishRateLimiter {
  private static final long SECOND_MILLIS = 1_000;

  private static final class Bucket {
    /** In thousandths of a message, so that a millisecond refills a whole number. */
    long spent;

    long updatedAt;
  }

  private final LimitWithMetrics rate;
  private final LongSupplier millis;
  private final Map<String, Bucket> buckets = new HashMap<>();
  private long sweptAt;

  public PublishRateLimiter(int perSecond, LongSupplier millis, MeterRegistry registry) {
    this.rate = new LimitWithMetrics("publish-rate", perSecond, registry);
    this.millis = millis;
  }

  /** How many of these messages the client may publish now. */
  public int take(String client, int wanted) {
    long now = millis.getAsLong();
    if (now - sweptAt >= SECOND_MILLIS) {
      sweptAt = now;
      buckets.values().removeIf(bucket -> now - bucket.updatedAt >= SECOND_MILLIS);
    }
    Bucket bucket = buckets.computeIfAbsent(client, first -> new Bucket());
    long refill = Math.min(now - bucket.updatedAt, SECOND_MILLIS) * rate.max();
    bucket.spent = Math.max(0, bucket.spent - refill);
    bucket.updatedAt = now;
    int granted =
        (int) Math.min(wanted, (rate.max() * SECOND_MILLIS - bucket.spent) / SECOND_MILLIS);
    bucket.spent += granted * SECOND_MILLIS;
    if (granted < wanted) {
      rate.countRefused(wanted - granted);
    }
    return granted;
  }

  public Refusal refusal(String client) {
    return rate.refusal("client \"" + client + "\"", "messages a second");
  }
}
