package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.Topologies;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimSubscriber;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A series travels as one parcel with one reply, and keeps the promises for each message. */
class SeriesTest {
  @OnEveryTopology
  void eachSubscriberGetsItInTheFormThatItAskedFor(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(4);
    SimSubscriber inBulk = scenario.subscribe(scenario.peer(3), everything().inBundles());
    SimSubscriber filtered = scenario.subscribe(scenario.peer(2), everything().filter("n > 1"));

    List<Integer> sent =
        TestScenario.numbers(scenario.peer(0).publishSeries(live().field("n", 1), 300));

    scenario.end();
    assertThat(inBulk.received()).isEqualTo(sent);
    assertThat(inBulk.bundles()).isOne();
    assertThat(filtered.received()).isEmpty();
    assertThat(scenario.listeners(0, 4)).allMatch(each -> each.received().equals(sent));
  }

  @OnEveryTopology
  void orderHoldsAmongPartsAndSingleMessagesWhileARelayCrashes(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(6);
    SimPeer origin = scenario.peer(5);
    List<PublishCall> sent = new ArrayList<>();

    for (int i = 0; i < 10; i++) {
      sent.addAll(origin.publishSeries(live(), 9, index -> index % 4 == 0));
      sent.add(origin.publish(live()));
      scenario.pass(millis(2));
      if (i == 4) {
        scenario.peer(0).crash();
      }
    }

    scenario.end();
    assertThat(scenario.listeners(1, 6))
        .allMatch(each -> each.received().equals(TestScenario.numbers(sent)));
  }

  @Test
  void repeatingOneOfItsIdsDeliversNothing() {
    TestScenario scenario = TestScenario.on(Topologies.DEFAULT).withListeners(2);
    List<PublishCall> sent = scenario.peer(0).publishSeries(live(), 20);

    for (PublishCall original : sent) {
      MessageTemplate repeat = live().id(original.response().getId());
      assertThat(scenario.publish(scenario.peer(0), repeat).response().getDuplicate()).isTrue();
    }

    scenario.end();
    assertThat(scenario.listener(1).received()).isEqualTo(TestScenario.numbers(sent));
  }

  @Test
  void oneThatIsRetainedOrTooLargeGoesAsABatch() {
    TestScenario scenario =
        TestScenario.on(Topologies.DEFAULT, TestScenario.SMALL_BUFFERS).withPeers(2);
    SimSubscriber inBulk = scenario.subscribe(scenario.peer(1), everything().inBundles());

    scenario.peer(0).publishSeries(retained(), 5);
    scenario.peer(0).publishSeries(TestScenario.LARGE, 5);

    scenario.end();
    assertThat(inBulk.received()).hasSize(10);
    assertThat(inBulk.bundles()).isZero();
  }

  @OnEveryTopology
  void aPeerThatLeavesFirstDeliversIt(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(4);

    List<Integer> sent = TestScenario.numbers(scenario.peer(3).publishSeries(live(), 50));
    scenario.peer(3).leave();

    scenario.end();
    assertThat(scenario.listeners(0, 3)).allMatch(each -> each.received().equals(sent));
  }
}
