package dev.earshot.operator.pool;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.resource.PeerPoolSpec;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class AutoscalerTest {
  private static final PeerPoolSpec.Autoscaling RULE = new PeerPoolSpec.Autoscaling(2, 8, 10, "1m");

  private final Autoscaler autoscaler = new Autoscaler();
  private int size = 2;

  @Test
  void itGrowsAtOnceUpToTheMaximum() {
    assertThat(sizeAt(0, 30, true)).isEqualTo(3);
    assertThat(sizeAt(1, 31, true)).isEqualTo(4);
    assertThat(sizeAt(2, 9_999, true)).isEqualTo(8);
  }

  @Test
  void itShrinksToTheMostThatTheWindowNeeded() {
    sizeAt(0, 80, true);
    sizeAt(30, 50, true);

    assertThat(sizeAt(59, 0, true)).isEqualTo(8);
    assertThat(sizeAt(60, 0, true)).isEqualTo(5);
    assertThat(sizeAt(90, 0, true)).isEqualTo(2);
  }

  @Test
  void aRestartedOperatorWaitsOutTheWindow() {
    size = 6;

    assertThat(sizeAt(0, 0, true)).isEqualTo(6);
    assertThat(sizeAt(60, 0, true)).isEqualTo(2);
  }

  @Test
  void aSilentPeerStopsShrinkingButNotGrowth() {
    size = 4;
    sizeAt(0, 0, false);

    assertThat(sizeAt(70, 0, false)).isEqualTo(4);
    assertThat(sizeAt(80, 60, false)).isEqualTo(6);
  }

  @Test
  void theMaximumDoesNotWaitForTheWindow() {
    size = 20;

    assertThat(sizeAt(0, 0, true)).isEqualTo(8);
  }

  private int sizeAt(long second, long members, boolean complete) {
    size =
        autoscaler.size(
            "pool",
            RULE,
            size,
            new MemberCounter.Count(members, complete),
            Instant.ofEpochSecond(second));
    return size;
  }
}
