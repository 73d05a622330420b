package dev.earshot.operator.probe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.probe.ProbeDeliveryChecker.Kind;
import dev.earshot.operator.probe.ProbeDeliveryChecker.Reader;
import dev.earshot.operator.probe.ProbeDeliveryChecker.Role;
import dev.earshot.operator.probe.ProbeDeliveryChecker.Series;
import dev.earshot.operator.resource.ReplayVerdict;
import dev.earshot.v1.GapReason;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ProbeDeliveryCheckerTest {
  private final ProbeDeliveryChecker ledger = new ProbeDeliveryChecker();
  private final Series live = ledger.series(Kind.LIVE, "a");
  private final Series retained = ledger.series(Kind.RETAINED, "a");
  private final Reader steady = ledger.reader(Role.STEADY, "b");
  private final Reader roaming = ledger.reader(Role.ROAMING, "");

  @Test
  void liveMessagesAreOwedOnlyOnSteadyPeers() {
    ledger.acknowledged(live, 0);
    assertThat(ledger.isFlowing()).isFalse();
    ledger.acknowledged(retained, 0);
    assertThat(ledger.isFlowing()).isTrue();
    assertThat(verdict().lost()).isEqualTo(3);

    receive(steady, live, 0);
    receive(steady, retained, 0);
    assertThat(ledger.isWaiting()).isTrue();
    receive(roaming, retained, 0);

    assertThat(ledger.isWaiting()).isFalse();
    assertThat(verdict().expected()).isEqualTo(3);
    assertThat(verdict().lost()).isZero();
  }

  @Test
  void aFailedPublishIsNeitherOwedNorOrderedButCanBeRepeated() {
    ledger.failed(live);
    ledger.acknowledged(live, 1);

    receive(steady, live, 1, 0, 0);

    assertThat(verdict().expected()).isOne();
    assertThat(verdict().reordered()).isZero();
    assertThat(verdict().duplicates()).isOne();
    assertThat(verdict().live().unacknowledged()).isOne();
  }

  @Test
  void aDuplicateDoesNotMakeUpForALoss() {
    IntStream.range(0, 4).forEach(number -> ledger.acknowledged(live, number));

    receive(steady, live, 2, 0, 2, 3);

    assertThat(verdict().lost()).isOne();
    assertThat(verdict().duplicates()).isOne();
    assertThat(verdict().reordered()).isOne();
  }

  @Test
  void aLapseExcusesLiveMessagesOnly() {
    ledger.acknowledged(live, 0);
    ledger.acknowledged(retained, 0);

    ledger.gap(steady, GapReason.GAP_REASON_LAPSED);

    assertThat(verdict().excused()).isOne();
    assertThat(verdict().expected()).isEqualTo(2);
    assertThat(verdict().lost()).isEqualTo(2);
  }

  @Test
  void aLostOriginExcusesItsLiveMessages() {
    ledger.acknowledged(live, 0);

    ledger.disturb("a");

    assertThat(verdict().excused()).isOne();
    assertThat(verdict().lost()).isZero();
  }

  @Test
  void otherGapsExcuseNothing() {
    ledger.acknowledged(live, 0);

    ledger.gap(steady, GapReason.GAP_REASON_OVERFLOW);
    ledger.gap(roaming, GapReason.GAP_REASON_RECONNECTED);

    assertThat(verdict().lost()).isOne();
    assertThat(verdict().gaps()).isOne();
    assertThat(verdict().resumes()).isOne();
  }

  private void receive(Reader reader, Series series, int... numbers) {
    Arrays.stream(numbers).forEach(number -> ledger.received(reader, series.id, number, 1_000));
  }

  private ReplayVerdict verdict() {
    return ledger.verdict(new ReplayVerdict.Spread(0, 0, 0));
  }
}
