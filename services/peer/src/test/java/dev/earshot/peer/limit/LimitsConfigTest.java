package dev.earshot.peer.limit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.runtime.limit.PublishRateLimiter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.quarkus.runtime.configuration.DurationConverter;
import io.smallrye.config.SmallRyeConfigBuilder;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class LimitsConfigTest {
  private long now = 5_000;

  @Test
  void theDefaultsLeaveRoomForOneBusyClient() {
    LimitsConfig defaults =
        new SmallRyeConfigBuilder()
            .withConverter(Duration.class, 100, new DurationConverter())
            .withMapping(LimitsConfig.class)
            .build()
            .getConfigMapping(LimitsConfig.class);
    PublishRateLimiter rate =
        new PublishRateLimiter(defaults.publishRate(), () -> now, new SimpleMeterRegistry());

    for (int millis = 0; millis < 20_000; millis++, now++) {
      assertThat(rate.take("a", 5_000)).isEqualTo(5_000);
    }
    assertThat(defaults.membersPerClient()).isBetween(100_001, defaults.members() - 1);
  }
}
