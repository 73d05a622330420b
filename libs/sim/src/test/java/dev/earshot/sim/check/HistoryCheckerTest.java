package dev.earshot.sim.check;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.history.History;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.scenario.ScenarioRunner;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.PublishResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Changes one thing at a time in the history of a correct run, and expects a violation. */
class HistoryCheckerTest {
  private final SimCluster cluster =
      new SimCluster(TopologySpec.of(Topologies.DEFAULT), NodeSettings.DEFAULTS, 1);
  private List<History.Entry> history;
  private int first;
  private int second;
  private int forGpu;
  private int kept;
  private int brief;
  private int inSeries;
  private int duringFreeze;

  /** The session of a subscriber without attributes, whose peer freezes for 12 s near the end. */
  private int plain;

  @BeforeEach
  void recordACorrectRun() {
    ScenarioRunner runner = new ScenarioRunner(cluster);
    List<SimPeer> peers = runner.grow(4);
    cluster.newSubscriber("plain", everything()).connect(peers.get(1));
    cluster.newSubscriber("gpu", everything().attributes("gpu")).connect(peers.get(2));
    cluster
        .newAdvertiser(
            Advertisement.newBuilder().setName("holder").build(),
            List.of(DataRecord.getDefaultInstance()))
        .connect(peers.get(3));
    runner.settle();

    SimPeer origin = peers.get(0);
    first = origin.publish(live()).number();
    second = origin.publish(live()).number();
    forGpu = origin.publish(live().audience("gpu").withReceipt()).number();
    kept = origin.publish(retained()).number();
    brief = origin.publish(live().topic("brief").ttl(seconds(1))).number();
    inSeries = origin.publishSeries(live().topic("series"), 3).get(1).number();
    origin.query("", "");
    runner.settle();

    peers.get(1).freeze();
    duringFreeze = origin.publish(live().withReceipt()).number();
    cluster.pass(seconds(12));
    runner.settle();

    history = new ArrayList<>(cluster.history().entries());
    plain =
        ((HistoryEvent.Subscribed)
                history.get(indexOf(HistoryEvent.Subscribed.class::isInstance)).event())
            .session();
  }

  @Test
  void passesTheCorrectRun() {
    assertThat(checkResult().violations()).isEmpty();
    assertThat(checkResult().expected()).isEqualTo(15);
    assertThat(checkResult().expectedAnswers()).isOne();
  }

  @Test
  void catchesALostLiveMessage() {
    history.remove(deliveryOf(first));

    assertThat(kindsFound()).containsExactly(Violation.Kind.SKIPPED, Violation.Kind.LOST);
  }

  @Test
  void catchesALostRetainedMessage() {
    history.remove(deliveryOf(kept));
    assertFinds(Violation.Kind.LOST);
  }

  @Test
  void catchesALossFromTheMiddleOfASeries() {
    history.remove(deliveryOf(inSeries));

    assertThat(kindsFound()).containsExactly(Violation.Kind.SKIPPED, Violation.Kind.LOST);
  }

  @Test
  void catchesAPayloadUnderAnotherIdOfItsSeries() {
    int index = deliveryOf(inSeries);
    var next = (HistoryEvent.Delivered) history.get(deliveryOf(inSeries + 1)).event();
    var swapped = new HistoryEvent.Delivered(plain, inSeries, next.fingerprint());
    history.set(index, new History.Entry(history.get(index).at(), swapped));

    assertFinds(Violation.Kind.MISDELIVERED);
  }

  @Test
  void catchesADuplicate() {
    insertAfter(deliveryOf(second), history.get(deliveryOf(second)).event());
    assertFinds(Violation.Kind.DUPLICATE);
  }

  @Test
  void catchesAReordering() {
    HistoryEvent overtaken = history.remove(deliveryOf(first)).event();
    insertAfter(deliveryOf(second), overtaken);
    assertFinds(Violation.Kind.REORDERED);
  }

  @Test
  void catchesAMisdelivery() {
    int index =
        indexOf(event -> event instanceof HistoryEvent.Delivered it && it.message() == forGpu);
    int fingerprint = ((HistoryEvent.Delivered) history.get(index).event()).fingerprint();
    insertAfter(index, new HistoryEvent.Delivered(plain, forGpu, fingerprint));
    assertFinds(Violation.Kind.MISDELIVERED);
  }

  @Test
  void catchesADeliveryAfterExpiry() {
    HistoryEvent late = history.remove(deliveryOf(brief)).event();
    insertAfter(history.size() - 1, late);
    assertFinds(Violation.Kind.MISDELIVERED);
  }

  @Test
  void catchesAFalseComplete() {
    changeReceipt(duringFreeze, receipt -> receipt.setComplete(true));
    assertFinds(Violation.Kind.WRONG_RECEIPT);
  }

  @Test
  void catchesAnIncompleteReceiptOnAStableOverlay() {
    changeReceipt(forGpu, receipt -> receipt.setComplete(false));
    assertFinds(Violation.Kind.WRONG_RECEIPT);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2})
  void catchesAWrongCount(int delivered) {
    changeReceipt(forGpu, receipt -> receipt.setDelivered(delivered));
    assertFinds(Violation.Kind.WRONG_RECEIPT);
  }

  @Test
  void catchesACompleteQueryThatLacksAnAnswer() {
    history.remove(indexOf(HistoryEvent.Answered.class::isInstance));
    assertFinds(Violation.Kind.WRONG_SUMMARY);
  }

  @Test
  void catchesAMissingReady() {
    history.remove(indexOf(event -> event.equals(new HistoryEvent.Ready(plain))));
    assertFinds(Violation.Kind.NOT_READY);
  }

  @ParameterizedTest
  @ValueSource(strings = {"LAPSED", "OVERFLOW", "RECONNECTED", "CURSOR_EXPIRED"})
  void aGapWithoutCauseExcusesNothing(String reason) {
    int index = deliveryOf(duringFreeze);
    insertAfter(index, new HistoryEvent.Gap(plain, GapReason.valueOf("GAP_REASON_" + reason), ""));
    history.remove(index);

    assertThat(kindsFound()).contains(Violation.Kind.LOST, Violation.Kind.WRONG_GAP);
  }

  private CheckResult checkResult() {
    return HistoryChecker.check(history, cluster.settings(), cluster.now());
  }

  private Stream<Violation.Kind> kindsFound() {
    return checkResult().violations().stream().map(Violation::kind);
  }

  private void assertFinds(Violation.Kind kind) {
    assertThat(kindsFound()).containsOnly(kind);
  }

  private int deliveryOf(int message) {
    return indexOf(
        event ->
            event instanceof HistoryEvent.Delivered it
                && it.session() == plain
                && it.message() == message);
  }

  private int indexOf(Predicate<HistoryEvent> wanted) {
    return IntStream.range(0, history.size())
        .filter(i -> wanted.test(history.get(i).event()))
        .findFirst()
        .orElseThrow();
  }

  private void insertAfter(int index, HistoryEvent event) {
    history.add(index + 1, new History.Entry(history.get(index).at() + 1, event));
  }

  private void changeReceipt(int message, UnaryOperator<PublishResponse.Builder> change) {
    int index =
        indexOf(event -> event instanceof HistoryEvent.Acknowledged it && it.message() == message);
    PublishResponse honest = ((HistoryEvent.Acknowledged) history.get(index).event()).response();
    insertAfter(
        index, new HistoryEvent.Acknowledged(message, change.apply(honest.toBuilder()).build()));
    history.remove(index);
  }
}
