package dev.earshot.overlay.pubsub;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RecentMessageIdRangesTest {
  private final RecentMessageIdRanges<String> series = new RecentMessageIdRanges<>(100);

  @Test
  void keepsAtLeastTheLatestIdsUntilTheirTimeIsUp() {
    series.add("a-000", 60, "a", 1);
    series.add("b-000", 60, "b", 2);
    assertThat(series.get("a-000")).isEqualTo("a");

    series.add("c-000", 40, "c", 3);
    assertThat(series.get("a-03b")).isNull();
    assertThat(series.get("b-03b")).isEqualTo("b");
    assertThat(series.get("b-03c")).isNull();

    series.forgetBefore(3);
    assertThat(series.get("b-000")).isNull();
    assertThat(series.get("c-000")).isEqualTo("c");
    assertThat(series.get("c")).isNull();
  }

  @Test
  void thePartsOfASeriesHaveOnlyTheirOwnIds() {
    series.add("a-000", 10, "early", 1);
    series.add("a-00b", 10, "late", 1);
    assertThat(Stream.of("a-009", "a-00a", "a-00b", "a-00g", "a-00c0", "a-014").map(series::get))
        .containsExactly("early", null, "late", null, null, "late");
  }
}
