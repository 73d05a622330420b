package dev.earshot.sim.check;

import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static dev.earshot.sim.world.Post.retained;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.History;
import dev.earshot.sim.scenario.Run;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.World;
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

/** Plants one fault at a time in the history of a sound run. */
class CheckerTest {
  private final World world =
      new World(TopologySpec.of(Topologies.DEFAULT), NodeSettings.DEFAULTS, 1);
  private List<History.Entry> history;
  private int first;
  private int second;
  private int forGpu;
  private int kept;
  private int brief;
  private int duringFreeze;

  /** The session of a subscriber without attributes, whose peer freezes for 12 s near the end. */
  private int plain;

  @BeforeEach
  void recordASoundRun() {
    Run run = new Run(world);
    List<SimPeer> peers = run.grow(4);
    world.newSubscriber("plain", everything()).connect(peers.get(1));
    world.newSubscriber("gpu", everything().attributes("gpu")).connect(peers.get(2));
    world
        .newResponder(
            Advertisement.newBuilder().setName("holder").build(),
            List.of(DataRecord.getDefaultInstance()))
        .connect(peers.get(3));
    run.settle();

    SimPeer origin = peers.get(0);
    first = origin.publish(live()).number();
    second = origin.publish(live()).number();
    forGpu = origin.publish(live().audience("gpu").withReceipt()).number();
    kept = origin.publish(retained()).number();
    brief = origin.publish(live().topic("brief").ttl(seconds(1))).number();
    origin.query("", "");
    run.settle();

    peers.get(1).freeze();
    duringFreeze = origin.publish(live().withReceipt()).number();
    world.pass(seconds(12));
    run.settle();

    history = new ArrayList<>(world.history().entries());
    plain =
        ((Fact.Subscribed) history.get(indexOf(Fact.Subscribed.class::isInstance)).fact())
            .session();
  }

  @Test
  void passesTheSoundRun() {
    assertThat(verdict().violations()).isEmpty();
    assertThat(verdict().expected()).isEqualTo(9);
  }

  @Test
  void catchesALostLiveMessage() {
    history.remove(deliveryOf(first));
    assertFinds(Violation.Kind.LOST);
  }

  @Test
  void catchesALostRetainedMessage() {
    history.remove(deliveryOf(kept));
    assertFinds(Violation.Kind.LOST);
  }

  @Test
  void catchesADuplicate() {
    insertAfter(deliveryOf(second), history.get(deliveryOf(second)).fact());
    assertFinds(Violation.Kind.DUPLICATE);
  }

  @Test
  void catchesAReordering() {
    Fact overtaken = history.remove(deliveryOf(first)).fact();
    insertAfter(deliveryOf(second), overtaken);
    assertFinds(Violation.Kind.REORDERED);
  }

  @Test
  void catchesAMisdelivery() {
    int index = indexOf(fact -> fact instanceof Fact.Delivered it && it.message() == forGpu);
    int fingerprint = ((Fact.Delivered) history.get(index).fact()).fingerprint();
    insertAfter(index, new Fact.Delivered(plain, forGpu, fingerprint));
    assertFinds(Violation.Kind.MISDELIVERED);
  }

  @Test
  void catchesADeliveryAfterExpiry() {
    Fact late = history.remove(deliveryOf(brief)).fact();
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
    history.remove(indexOf(Fact.Answered.class::isInstance));
    assertFinds(Violation.Kind.WRONG_SUMMARY);
  }

  @Test
  void catchesAMissingReady() {
    history.remove(indexOf(fact -> fact.equals(new Fact.Ready(plain))));
    assertFinds(Violation.Kind.NOT_READY);
  }

  @ParameterizedTest
  @ValueSource(strings = {"LAPSED", "OVERFLOW", "RECONNECTED", "CURSOR_EXPIRED"})
  void aGapWithoutCauseExcusesNothing(String reason) {
    int index = deliveryOf(duringFreeze);
    insertAfter(index, new Fact.Gap(plain, GapReason.valueOf("GAP_REASON_" + reason), ""));
    history.remove(index);

    assertThat(kindsFound()).contains(Violation.Kind.LOST, Violation.Kind.WRONG_GAP);
  }

  private Verdict verdict() {
    return Checker.check(history, world.settings(), world.now());
  }

  private Stream<Violation.Kind> kindsFound() {
    return verdict().violations().stream().map(Violation::kind);
  }

  private void assertFinds(Violation.Kind kind) {
    assertThat(kindsFound()).containsOnly(kind);
  }

  private int deliveryOf(int message) {
    return indexOf(
        fact ->
            fact instanceof Fact.Delivered it && it.session() == plain && it.message() == message);
  }

  private int indexOf(Predicate<Fact> wanted) {
    return IntStream.range(0, history.size())
        .filter(i -> wanted.test(history.get(i).fact()))
        .findFirst()
        .orElseThrow();
  }

  private void insertAfter(int index, Fact fact) {
    history.add(index + 1, new History.Entry(history.get(index).at() + 1, fact));
  }

  private void changeReceipt(int message, UnaryOperator<PublishResponse.Builder> change) {
    int index = indexOf(fact -> fact instanceof Fact.Acknowledged it && it.message() == message);
    PublishResponse honest = ((Fact.Acknowledged) history.get(index).fact()).response();
    insertAfter(index, new Fact.Acknowledged(message, change.apply(honest.toBuilder()).build()));
    history.remove(index);
  }
}
