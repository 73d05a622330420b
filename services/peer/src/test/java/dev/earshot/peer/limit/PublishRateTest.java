package dev.earshot.peer.limit;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.quarkus.runtime.configuration.DurationConverter;
import io.smallrye.config.SmallRyeConfigBuilder;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class PublishRateTest {
  private long now = 5_000;

  @Test
  void aClientGetsOneSecondsWorthAtOnceAndThenTheRate() {
    PublishRate rate = rate(3);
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

  @Test
  void theDefaultsLeaveRoomForOneBusyClient() {
    LimitsConfig defaults =
        new SmallRyeConfigBuilder()
            .withConverter(Duration.class, 100, new DurationConverter())
            .withMapping(LimitsConfig.class)
            .build()
            .getConfigMapping(LimitsConfig.class);
    PublishRate rate = rate(defaults.publishRate());

    for (int millis = 0; millis < 20_000; millis++, now++) {
      assertThat(rate.take("a", 5_000)).isEqualTo(5_000);
    }
    assertThat(defaults.membersPerClient()).isBetween(100_001, defaults.members() - 1);
  }

  private PublishRate rate(int perSecond) {
    return new PublishRate(perSecond, () -> now, new SimpleMeterRegistry());
  }
}
