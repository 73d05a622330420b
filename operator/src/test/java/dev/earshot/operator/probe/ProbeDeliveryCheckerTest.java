package dev.earshot.operator.probe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.probe.ProbeDeliveryChecker.Kind;
import dev.earshot.operator.probe.ProbeDeliveryChecker.Reader;
import dev.earshot.operator.probe.ProbeDeliveryChecker.Role;
import dev.earshot.operator.probe.ProbeDeliveryChecker.Sequence;
import dev.earshot.operator.resource.ChurnReplayVerdict;
import dev.earshot.v1.GapReason;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ProbeDeliveryCheckerTest {
  private final ProbeDeliveryChecker checker = new ProbeDeliveryChecker();
  private final Sequence live = checker.sequence(Kind.LIVE, "a");
  private final Sequence retained = checker.sequence(Kind.RETAINED, "a");
  private final Reader steady = checker.reader(Role.STEADY, "b");
  private final Reader roaming = checker.reader(Role.ROAMING, "");

  @Test
  void liveMessagesAreOwedOnlyOnSteadyPeers() {
    checker.acknowledged(live, 0);
    assertThat(checker.isFlowing()).isFalse();
    checker.acknowledged(retained, 0);
    assertThat(checker.isFlowing()).isTrue();
    assertThat(verdict().lost()).isEqualTo(3);

    receive(steady, live, 0);
    receive(steady, retained, 0);
    assertThat(checker.isWaiting()).isTrue();
    receive(roaming, retained, 0);

    assertThat(checker.isWaiting()).isFalse();
    assertThat(verdict().expected()).isEqualTo(3);
    assertThat(verdict().lost()).isZero();
  }

  @Test
  void aFailedPublishIsNeitherOwedNorOrderedButCanBeRepeated() {
    checker.failed(live);
    checker.acknowledged(live, 1);

    receive(steady, live, 1, 0, 0);

    assertThat(verdict().expected()).isOne();
    assertThat(verdict().reordered()).isZero();
    assertThat(verdict().duplicates()).isOne();
    assertThat(verdict().live().unacknowledged()).isOne();
  }

  @Test
  void aDuplicateDoesNotMakeUpForALoss() {
    IntStream.range(0, 4).forEach(number -> checker.acknowledged(live, number));

    receive(steady, live, 2, 0, 2, 3);

    assertThat(verdict().lost()).isOne();
    assertThat(verdict().duplicates()).isOne();
    assertThat(verdict().reordered()).isOne();
  }

  @Test
  void aLapseExcusesLiveMessagesOnly() {
    checker.acknowledged(live, 0);
    checker.acknowledged(retained, 0);

    checker.gap(steady, GapReason.GAP_REASON_LAPSED);

    assertThat(verdict().excused()).isOne();
    assertThat(verdict().expected()).isEqualTo(2);
    assertThat(verdict().lost()).isEqualTo(2);
  }

  @Test
  void aLostOriginExcusesItsLiveMessages() {
    checker.acknowledged(live, 0);

    checker.markOutOfTouch("a");

    assertThat(verdict().excused()).isOne();
    assertThat(verdict().lost()).isZero();
  }

  @Test
  void otherGapsExcuseNothing() {
    checker.acknowledged(live, 0);

    checker.gap(steady, GapReason.GAP_REASON_OVERFLOW);
    checker.gap(roaming, GapReason.GAP_REASON_RECONNECTED);

    assertThat(verdict().lost()).isOne();
    assertThat(verdict().gaps()).isOne();
    assertThat(verdict().resumes()).isOne();
  }

  private void receive(Reader reader, Sequence sequence, int... numbers) {
    Arrays.stream(numbers).forEach(number -> checker.received(reader, sequence.id, number, 1_000));
  }

  private ChurnReplayVerdict verdict() {
    return checker.verdict(new ChurnReplayVerdict.Percentiles(0, 0, 0));
  }
}
