package dev.earshot.sim.check;

import static dev.earshot.sim.check.Violation.Kind.WRONG_GAP;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static dev.earshot.v1.GapReason.GAP_REASON_CURSOR_EXPIRED;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** When a subscriber may get a {@code cursor_expired} gap, and when it must. */
class MemberEventCheckTest {
  private final HistoryBuilder history = new HistoryBuilder();

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMessageThatIsLostWithTheLogNeedsAGap(boolean resumes) {
    history.publish(40, "a", retained());
    history.replaceLog(41);
    if (resumes) {
      history.disconnect(30);
      history.resume(42, "c");
    }
    assertThat(history.violations()).containsExactly(WRONG_GAP);

    history.gap(43, GAP_REASON_CURSOR_EXPIRED);
    assertThat(history.violations()).isEmpty();
  }

  @Test
  void aReplacedLogExplainsOnlyOneGap() {
    history.replaceLog(40);
    history.gap(41, GAP_REASON_CURSOR_EXPIRED);
    assertThat(history.violations()).isEmpty();

    history.gap(60, GAP_REASON_CURSOR_EXPIRED);
    assertThat(history.violations()).containsExactly(WRONG_GAP);
  }

  @Test
  void aReplacedLogExplainsNoGapOfALaterSubscriber() {
    history.replaceLog(40);
    history.subscribe(50, "newcomer", "");
    history.gap(51, GAP_REASON_CURSOR_EXPIRED);

    assertThat(history.violations()).containsExactly(WRONG_GAP);
  }

  @ParameterizedTest
  @CsvSource({"49.9, true", "50.1, false"})
  void aMessageExplainsAGapOnlyOnceItHasLeftTheLog(double gapAt, boolean wrong) {
    history.disconnect(30);
    history.publish(40, "a", retained().retainFor(seconds(10)));
    history.resume(49.8, "c");
    history.gap(gapAt, GAP_REASON_CURSOR_EXPIRED);

    assertThat(history.violations()).isEqualTo(wrong ? List.of(WRONG_GAP) : List.of());
  }
}
