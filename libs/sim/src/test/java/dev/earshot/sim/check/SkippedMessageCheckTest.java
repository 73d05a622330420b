package dev.earshot.sim.check;

import static dev.earshot.sim.check.Violation.Kind.SKIPPED;
import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.history.HistoryEvent.Exit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The origin crashes in each history before anything is due, so only the order can show a loss. */
class SkippedMessageCheckTest {
  private final HistoryBuilder history = new HistoryBuilder();

  @Test
  void catchesAHoleInAnOrderKey() {
    deliverOnlyTheSecond(live(), live());

    assertThat(history.violations()).containsExactly(SKIPPED);
  }

  @Test
  void aMessageOfAnotherOrderKeyIsNoPredecessor() {
    deliverOnlyTheSecond(live().priority(1), live());

    assertThat(history.violations()).isEmpty();
  }

  @Test
  void anExpiredMessageLeavesNoHole() {
    deliverOnlyTheSecond(live().ttl(millis(500)), live());

    assertThat(history.violations()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"40.5, false", "39, true", "41.5, true"})
  void onlyAGapBetweenTheTwoStandsForTheFirst(double gapAt, boolean skipped) {
    history.gap(gapAt, GAP_REASON_OVERFLOW);
    deliverOnlyTheSecond(live(), live());

    assertThat(history.violations().contains(SKIPPED)).isEqualTo(skipped);
  }

  @Test
  void catchesARetainedMessageThatAResumeSkips() {
    history.disconnect(39);
    history.resume(40.5, "c");
    deliverOnlyTheSecond(retained(), retained());
    history.disconnect(42);

    assertThat(history.violations()).containsExactly(SKIPPED);
  }

  @Test
  void aResumeMaySkipALiveMessage() {
    history.disconnect(39);
    history.resume(40.5, "c");
    deliverOnlyTheSecond(live(), live());

    assertThat(history.violations()).isEmpty();
  }

  private void deliverOnlyTheSecond(MessageTemplate first, MessageTemplate second) {
    history.publish(40, "a", first);
    history.deliver(41.1, history.publish(41, "a", second));
    history.stop(42, "a", Exit.CRASH);
  }
}
