package dev.earshot.sim.check;

import static dev.earshot.sim.check.Violation.Kind.LOST;
import static dev.earshot.sim.check.Violation.Kind.WRONG_RECEIPT;
import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.v1.PublishResponse;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Gossip without repair is exempt from some promises, for some messages, and nothing else is. */
class BestEffortTopicsTest {
  private static final PublishResponse NOBODY = PublishResponse.getDefaultInstance();

  private final HistoryBuilder history = new HistoryBuilder();

  @ParameterizedTest
  @CsvSource({"a, true", "a.b, true", "a.safe, false", "a.safe.x, false", "ab, false", "'', false"})
  void theMostSpecificSettingDecides(String topic, boolean bestEffort) {
    gossipWith(Map.of("repair@.a", "false", "repair@a.safe", "true"));
    history.publish(40, "a", live().topic(topic).withReceipt(), NOBODY);

    assertThat(history.violations())
        .isEqualTo(bestEffort ? List.of() : List.of(WRONG_RECEIPT, LOST));
  }

  @Test
  void retainedMessagesKeepEveryPromise() {
    gossipWith(Map.of("repair", "false"));
    history.publish(40, "a", retained().withReceipt(), NOBODY);

    assertThat(history.violations()).contains(WRONG_RECEIPT, LOST);
  }

  @Test
  void aReceiptMustNotBeCompleteIfSomeoneWasMissed() {
    gossipWith(Map.of("repair", "false"));
    history.publish(40, "a", live().withReceipt(), NOBODY.toBuilder().setComplete(true).build());

    assertThat(history.violations()).containsExactly(WRONG_RECEIPT);
  }

  @Test
  void aReceiptMustCountThoseWhoWereReached() {
    gossipWith(Map.of("repair", "false"));
    history.deliver(40.01, history.publish(40, "a", live().withReceipt(), NOBODY));

    assertThat(history.violations()).containsExactly(WRONG_RECEIPT);
  }

  @ParameterizedTest
  @CsvSource({"40, false", "100, true"})
  void thePromisesReturnOnceASwitchHasEnded(int publishedAt, boolean lost) {
    gossipWith(Map.of("repair", "false"));
    history.add(39, new HistoryEvent.Switched("torus", new TreeMap<>()));
    history.publish(publishedAt, "a", live());

    assertThat(history.violations().contains(LOST)).isEqualTo(lost);
  }

  private void gossipWith(Map<String, String> settings) {
    history.add(0, new HistoryEvent.Created("topic-gossip", new TreeMap<>(settings)));
  }
}
