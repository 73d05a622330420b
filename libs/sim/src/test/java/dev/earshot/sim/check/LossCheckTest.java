package dev.earshot.sim.check;

import static dev.earshot.sim.check.Violation.Kind.LOST;
import static dev.earshot.sim.check.Violation.Kind.WRONG_GAP;
import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static dev.earshot.v1.GapReason.GAP_REASON_LAPSED;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.history.HistoryEvent.Exit;
import dev.earshot.sim.history.HistoryEvent.FaultKind;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which faults excuse the loss of a message from a to a subscriber on b, and which do not. */
class LossCheckTest {
  private final HistoryBuilder history = new HistoryBuilder();

  @Test
  void anOriginThatCrashesMayLoseWhatItHasJustAccepted() {
    history.publish(40, "a", live());
    history.stop(40.1, "a", Exit.CRASH);

    assertThat(history.violations()).isEmpty();
  }

  @Test
  void anOriginThatLeavesMustDrain() {
    history.publish(40, "a", live());
    history.stop(40.1, "a", Exit.LEAVE);

    assertThat(history.violations()).containsExactly(LOST);
  }

  @Test
  void aGapDoesNotExcuseADrainThatNothingHeldUp() {
    history.fault(10, 100, FaultKind.STALL, "another member");
    history.publish(40, "a", live());
    history.stop(40.1, "a", Exit.LEAVE);
    history.gap(44.7, GAP_REASON_OVERFLOW);

    assertThat(history.violations()).containsExactly(LOST, WRONG_GAP);
  }

  @Test
  void aDrainNeedNotReachAPeerInDoubt() {
    history.fault(30, 50, FaultKind.FREEZE, "b");
    history.publish(40, "a", live());
    history.stop(40.1, "a", Exit.LEAVE);

    assertThat(history.violations()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"b", "c"})
  void theLeaveOfAnotherPeerExcusesNoDelay(String leaver) {
    history.publish(40, "a", live());
    history.stop(40.1, leaver, Exit.LEAVE);
    history.disconnect(44);

    assertThat(history.violations()).containsExactly(LOST);
  }

  @ParameterizedTest
  @CsvSource({"FREEZE, b, false", "STALL, s, false", "FREEZE, c, true", "STALL, other, true"})
  void aLongFaultCountsOnlyIfItTouchesTheMessage(FaultKind kind, String subject, boolean lost) {
    history.fault(10, 100, kind, subject);
    history.publish(40, "a", live());
    history.stop(60, "a", Exit.CRASH);

    assertThat(history.violations()).isEqualTo(lost ? List.of(LOST) : List.of());
  }

  @ParameterizedTest
  @CsvSource({"a, false", "b, false", "c, true"})
  void aPartitionCountsOnlyIfItSeparatesTheTwoPeers(String cutOff, boolean lost) {
    history.partition(10, 100, false, cutOff);
    history.publish(40, "a", live().ttl(seconds(20)));

    assertThat(history.violations()).isEqualTo(lost ? List.of(LOST) : List.of());
  }

  @ParameterizedTest
  @CsvSource({"b, false", "a, true", "c, true"})
  void onlyItsOwnPeersFaultKeepsARetainedMessageFromASubscriber(String frozen, boolean lost) {
    history.publish(40, "a", retained().ttl(seconds(20)));
    history.fault(40.1, 100, FaultKind.FREEZE, frozen);

    assertThat(history.violations()).isEqualTo(lost ? List.of(LOST) : List.of());
  }

  @Test
  void aLapseExcusesWhatWasPublishedAcrossThePartition() {
    history.partition(10, 60, false, "b");
    loseAMessageToALapse();

    assertThat(history.violations()).isEmpty();
  }

  @Test
  void aCutBetweenTwoOtherPeersExplainsNoLapse() {
    history.partition(10, 60, true, "c", "d");
    loseAMessageToALapse();

    assertThat(history.violations()).containsExactly(LOST, WRONG_GAP);
  }

  @ParameterizedTest
  @CsvSource({"a, false", "c, true"})
  void aFullOutboxExcusesOnlyItsOwnMessages(String flooder, boolean lost) {
    history.fault(30, 50, FaultKind.FREEZE, "b");
    history.publish(40, "a", live());
    history.publish(41, flooder, live().audience("nobody").bytes(1 << 20));
    history.gap(50.1, GAP_REASON_OVERFLOW);

    assertThat(history.violations()).isEqualTo(lost ? List.of(LOST) : List.of());
  }

  @Test
  void aFrozenOriginExcusesNoOverflowOnAHealthyPeer() {
    history.publish(29, "a", live().bytes(1 << 20));
    history.fault(30, 50, FaultKind.FREEZE, "a");
    history.gap(50.1, GAP_REASON_OVERFLOW);

    assertThat(history.violations()).containsExactly(WRONG_GAP, LOST);
  }

  @Test
  void queuesThatTogetherFillTheirPeersRoomMayOverflow() {
    history.disconnect(2);
    for (int i = 0; i < 8; i++) {
      addStalledSubscriber("m" + i, "t" + i);
      publishOverHalfAQueue("t" + i);
      history.gap(50.1, GAP_REASON_OVERFLOW);
    }

    assertThat(history.violations()).isEmpty();
  }

  @Test
  void aMessageInManyQueuesTakesTheirRoomOnce() {
    history.disconnect(2);
    for (int i = 0; i < 8; i++) {
      addStalledSubscriber("m" + i, "t");
      history.gap(50.1, GAP_REASON_OVERFLOW);
    }
    publishOverHalfAQueue("t");

    assertThat(history.violations()).containsExactly(WRONG_GAP, LOST);
  }

  @Test
  void closedSessionsTakeNoRoom() {
    for (int i = 0; i < 8; i++) {
      history.disconnect(30);
      addStalledSubscriber("m" + i, "t" + i);
      publishOverHalfAQueue("t" + i);
    }
    history.gap(50.1, GAP_REASON_OVERFLOW);

    assertThat(history.violations()).containsExactly(WRONG_GAP, LOST);
  }

  private void addStalledSubscriber(String name, String topic) {
    history.subscribe(5, name, topic);
    history.fault(10, 50, FaultKind.STALL, name);
  }

  private void publishOverHalfAQueue(String topic) {
    history.publish(40, "a", live().topic(topic).bytes(600 << 10));
  }

  private void loseAMessageToALapse() {
    history.publish(40, "a", live());
    history.gap(61, GAP_REASON_LAPSED);
    history.ready(63);
  }
}
