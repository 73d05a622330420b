package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimSubscriber;
import dev.earshot.sim.cluster.SubscriptionTemplate;
import java.util.List;

/** The promises on an overlay that nothing disturbs. */
class DeliveryTest {
  @OnEveryTopology
  void topicAudienceAndFilterMustAllAgree(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(6);
    SubscriptionTemplate selected =
        everything().topic("orders.*").attributes("gpu").filter("size >= 10");
    SimSubscriber twin = scenario.subscribe(scenario.peer(1), selected);
    SimSubscriber otherTwin = scenario.subscribe(scenario.peer(1), selected);
    List<SimSubscriber> others =
        List.of(
            scenario.subscribe(scenario.peer(2), selected.topic("alerts")),
            scenario.subscribe(scenario.peer(3), selected.exact()),
            scenario.subscribe(scenario.peer(4), selected.attributes("gpu", "canary")),
            scenario.subscribe(scenario.peer(5), selected.filter("size > 10")));

    MessageTemplate message =
        live().topic("orders.eu.paid").audience("gpu & !canary").field("size", 10);
    assertThat(scenario.receipt(scenario.peer(0), message).getDelivered()).isEqualTo(2);

    scenario.end();
    assertThat(twin.received()).hasSize(1).isEqualTo(otherTwin.received());
    assertThat(others).allMatch(other -> other.received().isEmpty());
  }

  @OnEveryTopology
  void readyMeansReady(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(16);
    for (int i = 0; i < 200; i++) {
      SubscriptionTemplate subscription = everything().topic("t" + i).attributes("a" + i);
      SimSubscriber subscriber = scenario.subscribe(scenario.peer(i % 16), subscription);
      MessageTemplate message = (i % 2 == 0 ? live() : retained()).topic("t" + i).audience("a" + i);
      PublishCall call = scenario.publish(scenario.peer(i * 7 % 13), message.withReceipt());
      scenario.pass(millis(1));
      assertThat(subscriber.received()).containsExactly(call.number());
    }
    scenario.end();
  }

  @OnEveryTopology
  void readyMeansReadyOnAPeerThatHasJustJoined(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(4);
    for (int i = 1; i <= 30; i++) {
      scenario.subscribe(scenario.awaitJoin(scenario.cluster.startPeer()), everything());
      scenario.assertReaches(scenario.peer(i % 4), i);
    }
    scenario.end();
  }

  @OnEveryTopology
  void messagesKeepTheirOrderWhileLinksReset(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);
    List<PublishCall> sent =
        scenario.keepPublishing(() -> scenario.peer(0), live(), millis(1), 300);
    for (int i = 0; i < 28; i++) {
      scenario.pass(millis(10));
      scenario.cluster.resetLink(scenario.peer(i % 8), scenario.peer((i + 1 + i / 8) % 8));
    }
    scenario.end();
    assertThat(scenario.listeners(0, 8))
        .allMatch(it -> it.received().equals(TestScenario.numbers(sent)));
  }

  @OnEveryTopology
  void aCallersIdDeliversOnce(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(4);
    PublishCall live = scenario.publish(scenario.peer(0), live().id("order-1"));
    scenario.pass(seconds(100));
    PublishCall kept = scenario.publish(scenario.peer(0), retained().id("order-2"));

    assertThat(scenario.receipt(scenario.peer(0), live().id("order-1")).getDuplicate()).isTrue();
    assertThat(scenario.receipt(scenario.peer(3), retained().id("order-2")).getDuplicate())
        .isTrue();
    scenario.end();
    assertThat(scenario.listener(2).received()).containsExactly(live.number(), kept.number());
  }

  @OnEveryTopology
  void anUpdateThroughAnyPeerChangesWhoIsSelected(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(5);
    SimSubscriber member = scenario.subscribe(scenario.peer(4), everything().attributes("blue"));

    member.update(scenario.peer(1), List.of("green"));
    scenario.await("the update", () -> !member.isUpdating());

    assertThat(scenario.receipt(scenario.peer(2), live().audience("blue")).getDelivered()).isZero();
    assertThat(scenario.receipt(scenario.peer(2), live().audience("green")).getDelivered()).isOne();
    scenario.end();
  }

  @OnEveryTopology
  void validityDoesNotDependOnClocksAgreeing(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(12);
    for (SimPeer peer : scenario.peers(0, 12)) {
      assertThat(scenario.receipt(peer, live().ttl(seconds(5))).getDelivered()).isEqualTo(12);
      assertThat(scenario.receipt(peer, retained().ttl(seconds(5))).getDelivered()).isEqualTo(12);
    }
    scenario.end();
  }

  @OnEveryTopology
  void validityRunsOnWhileAPeerIsFrozenOrAClientStalls(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);
    scenario.peer(6).freeze().healAfter(seconds(7));
    scenario.listener(7).stall().healAfter(seconds(7));
    List<MessageTemplate> messages = List.of(live().ttl(seconds(5)), retained().ttl(seconds(5)));

    messages.forEach(scenario.peer(0)::publish);
    scenario.pass(seconds(6));
    List<Integer> fresh =
        TestScenario.numbers(messages.stream().map(scenario.peer(0)::publish).toList());

    scenario.end();
    assertThat(scenario.listener(6).received()).containsExactlyInAnyOrderElementsOf(fresh);
    assertThat(scenario.listener(7).received()).containsExactlyInAnyOrderElementsOf(fresh);
  }

  @OnEveryTopology
  void liveMessagesAndQueriesNeedNoService(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(8);
    scenario.cluster.bootstrap().stop();
    scenario.cluster.cache().stop();
    scenario.pass(seconds(120));

    scenario.subscribe(scenario.peer(3), everything());
    scenario.advertise(scenario.peer(5), 0, 4, 0);
    scenario.assertReaches(scenario.peer(0), 9);
    assertThat(scenario.query(scenario.peer(1), "n >= 1", "").records()).hasSize(3);

    PublishCall refused = scenario.peer(2).publish(retained());
    scenario.pass(millis(200));
    assertThat(refused.refusal().reason()).contains("sync-cache");

    scenario.peer(7).crash();
    scenario.assertReaches(scenario.peer(0), 8);
    scenario.end();
  }
}
