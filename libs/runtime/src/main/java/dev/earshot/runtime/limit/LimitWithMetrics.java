package dev.earshot.runtime.limit;

import dev.earshot.model.Refusal;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.function.IntSupplier;

/** One configured limit, with its metrics and the refusal that names it. */
public final class LimitWithMetrics {
  private final String name;
  private final int max;
  private final MeterRegistry registry;
  private final Counter refusals;

  /**
   * {@code name} is the configuration key without {@code earshot.limits.}. Throws {@link
   * IllegalArgumentException} unless {@code max} is positive.
   */
  public LimitWithMetrics(String name, int max, MeterRegistry registry) {
    if (max < 1) {
      throw new IllegalArgumentException(
          "earshot.limits." + name + " must be 1 or more, not " + max);
    }
    this.name = name;
    this.max = max;
    this.registry = registry;
    gauge("max", "The value of a limit", () -> max);
    refusals =
        Counter.builder("earshot.limit.refusals")
            .description("What a limit has turned away")
            .tag("limit", name)
            .register(registry);
  }

  public int max() {
    return max;
  }

  /** A scrape reads {@code used} from another thread. */
  public void registerUsage(IntSupplier used) {
    gauge("used", "How much of a limit is taken", used);
  }

  public void countRefused(int count) {
    refusals.increment(count);
  }

  Refusal refusal(String who, String unit) {
    return new Refusal(
        Refusal.Kind.EXHAUSTED,
        "%s is at its limit of %s %s (earshot.limits.%s)".formatted(who, max, unit, name));
  }

  private void gauge(String suffix, String description, IntSupplier value) {
    Gauge.builder("earshot.limit." + suffix, value::getAsInt)
        .description(description)
        .tag("limit", name)
        .register(registry);
  }
}
