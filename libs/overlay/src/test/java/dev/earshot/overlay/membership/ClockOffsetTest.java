package dev.earshot.overlay.membership;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.wire.overlay.Heartbeat;
import java.util.List;
import org.junit.jupiter.api.Test;

class ClockOffsetTest {
  private static final long THEIR_LEAD = 60_000;

  @Test
  void theBoundsHoldTheTrueOffsetAndKeepTheBestRoundTrip() {
    ClockOffset offset = new ClockOffset();
    offset.sample(heartbeat(0, 40, 40), 80);
    assertThat(List.of(offset.low(80), offset.high(80))).containsExactly(-60_041L, -59_959L);

    offset.sample(heartbeat(1_000, 1_002, 1_500), 1_503);
    assertThat(List.of(offset.low(1_503), offset.high(1_503))).containsExactly(-60_003L, -59_996L);

    // This one sat in a frozen process for 20 s. The bounds only allow for drift.
    offset.sample(heartbeat(2_000, 2_002, 2_500), 22_500);
    assertThat(offset.high(22_500)).isEqualTo(-59_986L);
  }

  /** All three times are true times: when we sent, when they received, and when they sent. */
  private static Heartbeat heartbeat(long echo, long receivedAt, long sentAt) {
    return Heartbeat.newBuilder()
        .setEcho(echo)
        .setEchoReceivedAt(receivedAt + THEIR_LEAD)
        .setSentAt(sentAt + THEIR_LEAD)
        .build();
  }
}
