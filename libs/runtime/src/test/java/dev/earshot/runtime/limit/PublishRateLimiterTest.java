package dev.earshot.runtime.limit;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.Test;

class PublishRateLimiterTest {
  private long now = 5_000;

  @Test
  void aClientGetsOneSecondsWorthAtOnceAndThenTheRate() {
    PublishRateLimiter rate = rate(3);
    assertThat(rate.take("a", 10)).isEqualTo(3);
    assertThat(rate.take("b", 2)).isEqualTo(2);

    int granted = 0;
    for (int millis = 0; millis < 10_000; millis++) {
      now++;
      granted += rate.take("a", 1);
    }
    assertThat(granted).isEqualTo(30);

    now += 3_600_000;
    assertThat(rate.take("a", 10)).isEqualTo(3);
  }

  private PublishRateLimiter rate(int perSecond) {
    return new PublishRateLimiter(perSecond, () -> now, new SimpleMeterRegistry());
  }
}
