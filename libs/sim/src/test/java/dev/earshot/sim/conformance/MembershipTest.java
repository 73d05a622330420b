package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.millis;
import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.scenario.Report;
import dev.earshot.sim.scenario.Simulation;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.v1.PublishResponse;
import java.util.List;
import java.util.stream.Stream;

/** Peers that join, leave and crash. */
class MembershipTest {
  @OnEveryTopology
  void manyJoinAndLeaveAtOneInstant(String topology) {
    Story story = Story.on(topology).withListeners(24);
    List<Publication> sent = story.keepPublishing(() -> story.peer(0), live(), millis(5), 200);
    story.pass(millis(50));

    story.peers(12, 24).forEach(SimPeer::leave);
    List<SimPeer> joiners = Stream.generate(story.world::startPeer).limit(30).toList();
    joiners.forEach(peer -> story.subscribe(story.awaitJoin(peer), everything()));
    story.pass(seconds(1));
    story.settle();

    assertThat(story.listeners(0, 12)).allMatch(it -> it.received().equals(Story.numbers(sent)));
    story.assertReaches(joiners.get(0), 42);
    story.end();
  }

  @OnEveryTopology
  void aPeerThatLeavesFirstDeliversWhatItAccepted(String topology) {
    Story story = Story.on(topology).withListeners(8);
    List<Integer> sent = story.publish(story.peer(7), live(), 50);

    story.peer(7).leave();

    story.end();
    assertThat(story.listeners(0, 7)).allMatch(it -> it.received().equals(sent));
    assertThat(story.listener(7).isConnected()).isFalse();
  }

  @OnEveryTopology
  void thirtyPercentOfAThousandCrash(String topology) {
    Scope.assumeFull(topology);
    Report report =
        Simulation.run(Simulation.Plan.of(Scope.topologySpec(topology), 1_000, 1).withCrash(0.3));

    Story.assertPassed(report.verdict(), "");
    assertThat(report.repairTime().orElseThrow()).isLessThanOrEqualTo(seconds(10));
  }

  @OnEveryTopology
  void ninetyPercentOfTwoHundredCrash(String topology) {
    Scope.assumeFull(topology);
    Report report =
        Simulation.run(Simulation.Plan.of(Scope.topologySpec(topology), 200, 1).withCrash(0.9));

    Story.assertPassed(report.verdict(), "");
    assertThat(report.repairTime()).isPresent();
  }

  @OnEveryTopology
  void aCrashIsNoticedAtOnceEvenIfAnotherPeerTakesTheAddress(String topology) {
    Story story = Story.on(topology).withListeners(8);

    story.peer(3).crash();
    SimPeer successor = story.world.startPeerAtAddressOf(story.peer(3));

    assertThat(story.time(() -> story.assertReaches(story.peer(0), 7))).isLessThan(seconds(1));
    story.subscribe(story.awaitJoin(successor), everything());
    story.assertReaches(story.peer(0), 8);
    story.end();
  }

  @OnEveryTopology
  void aVanishedPeerStaysInDoubtForTheGracePeriod(String topology) {
    Story story = Story.on(topology).withListeners(8);

    story.peer(3).vanish();
    story.pass(seconds(15));
    assertThat(story.receipt(story.peer(0), live()))
        .returns(false, PublishResponse::getComplete)
        .returns(7L, PublishResponse::getDelivered);

    story.pass(seconds(12));
    story.assertReaches(story.peer(0), 7);
    story.end();
  }

  @OnEveryTopology
  void fivePeersColdStartBeforeTheDirectories(String topology) {
    Story story = Story.on(topology);
    story.world.bootstrap().stop().healAfter(seconds(20));
    story.world.cache().stop().healAfter(seconds(25));

    List<SimPeer> peers = Stream.generate(story.world::startPeer).limit(5).toList();
    peers.forEach(peer -> story.subscribe(story.awaitJoin(peer), everything()));

    peers.forEach(peer -> story.assertReaches(peer, 5));
    story.end();
  }

  @OnEveryTopology
  void idleLinksAndSubscriptionsStayAsTheyAre(String topology) {
    Story story = Story.on(topology).withListeners(8);

    story.pass(seconds(600));

    story.assertReaches(story.peer(0), 8);
    story.end();
    assertThat(story.listeners(0, 8)).allMatch(it -> it.gaps().isEmpty());
  }
}
