package dev.earshot.overlay.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RecentSeriesTest {
  private final RecentSeries<String> series = new RecentSeries<>(100);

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
}
