package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;
import static java.util.Collections.nCopies;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimSubscriber;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;

/** A batch's similar messages travel as one parcel, but are delivered as if each had come alone. */
class BundleTest {
  @OnEveryTopology
  void onlyThoseWhoAskGetThemUnopened(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(4);
    SimSubscriber inBulk = scenario.subscribe(scenario.peer(3), everything().inBundles());

    List<Integer> sent = TestScenario.numbers(scenario.peer(0).publishAll(nCopies(100, live())));

    scenario.end();
    assertThat(inBulk.received()).isEqualTo(sent);
    assertThat(inBulk.bundles()).isOne();
    assertThat(scenario.listeners(0, 4)).allMatch(each -> each.received().equals(sent));
  }

  @OnEveryTopology
  void aFilterJudgesEachMessage(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(4);
    SimSubscriber picky =
        scenario.subscribe(scenario.peer(3), everything().inBundles().filter("n >= 7"));
    List<MessageTemplate> messages =
        IntStream.range(0, 10).mapToObj(n -> live().field("n", n)).toList();

    List<Integer> sent = TestScenario.numbers(scenario.peer(0).publishAll(messages));

    scenario.end();
    assertThat(picky.received()).isEqualTo(sent.subList(7, 10));
  }

  @OnEveryTopology
  void eachMessageKeepsItsOwnTerms(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(2);
    SimSubscriber late = scenario.subscribe(scenario.peer(1), everything().inBundles().topic("a"));
    late.stall().healAfter(seconds(3));
    MessageTemplate plain = live().topic("a");

    List<Integer> sent =
        TestScenario.numbers(
            scenario
                .peer(0)
                .publishAll(
                    List.of(
                        plain,
                        plain.topic("b"),
                        plain,
                        plain.audience("gpu"),
                        plain,
                        plain.ttl(seconds(1)),
                        plain,
                        plain.priority(9))));
    scenario.pass(seconds(4));

    scenario.end();
    assertThat(late.received())
        .containsExactly(sent.get(7), sent.get(0), sent.get(2), sent.get(4), sent.get(6));
  }

  @OnEveryTopology
  void aBatchThatWaitsGetsAReceiptForEachMessage(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(3);

    List<PublishCall> batch =
        scenario
            .peer(0)
            .publishAllWithReceipts(List.of(live(), live(), live().audience("gpu"), retained()));

    scenario.end();
    assertThat(batch).allMatch(each -> each.response().getComplete());
    assertThat(batch).map(each -> each.response().getDelivered()).containsExactly(3L, 3L, 0L, 3L);
  }

  @OnEveryTopology
  void aRepeatedIdIsLeftOut(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(2);
    PublishCall earlier = scenario.publish(scenario.peer(0), live().id("a"));

    List<PublishCall> batch =
        scenario
            .peer(0)
            .publishAll(List.of("b", "c", "a", "b", "d", "d").stream().map(live()::id).toList());

    scenario.end();
    assertThat(batch)
        .extracting(each -> each.response().getDuplicate())
        .containsExactly(false, false, true, true, false, true);
    assertThat(scenario.listener(1).received())
        .isEqualTo(
            TestScenario.numbers(List.of(earlier, batch.get(0), batch.get(1), batch.get(4))));
  }

  @OnEveryTopology
  @Tag("slow")
  void aStallCostsOnlyTheSubscriberThatDrops(String topology) {
    TestScenario scenario = TestScenario.on(topology, TestScenario.SMALL_BUFFERS).withPeers(3);
    SimSubscriber blocking = scenario.subscribe(scenario.peer(1), everything().blocking());
    SimSubscriber dropping = scenario.subscribe(scenario.peer(2), everything().inBundles());
    blocking.stall().healAfter(seconds(5));
    dropping.stall();

    List<Integer> sent = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      List<PublishCall> batch = scenario.peer(0).publishAll(nCopies(100, live().bytes(600)));
      scenario.await("the batch to be accepted", batch.get(99)::isOver);
      sent.addAll(TestScenario.numbers(batch));
    }
    scenario.pass(seconds(8));

    scenario.end();
    assertThat(blocking.received()).isEqualTo(sent);
    assertThat(blocking.gaps()).isEmpty();
    assertThat(sent).endsWith(dropping.received().toArray(Integer[]::new));
    assertThat(dropping.gaps()).containsExactly(GAP_REASON_OVERFLOW);
  }
}
