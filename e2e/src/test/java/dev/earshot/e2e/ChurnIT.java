package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.e2e.rig.Waiting.timed;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.CheckedSubscription;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DeliveryCounts;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ChurnIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void aKilledPeerLosesNothing() {
    losePeersUnderTraffic(5, List.of(2), ChurnIT::killAtOnce);
  }

  @Test
  @Tag("slow")
  void aTerminatedPeerLosesNothing() {
    losePeersUnderTraffic(5, List.of(0), victims -> victims.forEach(ChurnIT::terminate));
  }

  @Test
  @Tag("slow")
  void threeOfEightPeersKilledAtOnceLoseNothing() {
    losePeersUnderTraffic(8, List.of(0, 3, 6), ChurnIT::killAtOnce);
  }

  @Test
  @Tag("slow")
  void everyPeerIsRestartedInTurn() {
    SpaceFixture fixture = rig.sharedCluster(5);
    List<CheckedSubscription> subscribers = new ArrayList<>();
    for (ClusterProcess peer : fixture.peers()) {
      subscribers.add(
          fixture.subscribe(fixture.roamingFrom(peer)).allowing(GAP_REASON_RECONNECTED));
    }
    fixture.startTraffic(fixture.roamingFrom(fixture.peer(0)), Messages::retained);
    fixture.startTraffic(fixture.roamingFrom(fixture.peer(3)), Messages::retained);

    for (ClusterProcess peer : fixture.peers()) {
      fixture.letTrafficFlow(200);
      terminate(peer);
      peer.start().awaitReady();
    }
    fixture.letTrafficFlow(200);

    DeliveryCounts counts = fixture.settle();
    assertThat(subscribers).allMatch(subscriber -> subscriber.readies() > 1);
    int resumes = subscribers.stream().mapToInt(subscriber -> subscriber.readies() - 1).sum();
    rig.report("5 restarts, %d resumes; %s".formatted(resumes, counts));
  }

  /** Each victim has a subscriber and a publisher of retained messages, which must move. */
  private void losePeersUnderTraffic(
      int peers, List<Integer> which, Consumer<List<ClusterProcess>> fault) {
    SpaceFixture fixture = rig.sharedCluster(peers);
    List<ClusterProcess> victims = which.stream().map(fixture::peer).toList();
    List<ClusterProcess> survivors =
        fixture.peers().stream().filter(peer -> !victims.contains(peer)).toList();
    fixture.subscribeOnEach(survivors);
    List<CheckedSubscription> displaced = new ArrayList<>();
    for (ClusterProcess victim : victims) {
      displaced.add(
          fixture.subscribe(fixture.roamingFrom(victim)).allowing(GAP_REASON_RECONNECTED));
      fixture.startTraffic(fixture.roamingFrom(victim), Messages::retained);
    }
    fixture.startTraffic(fixture.on(survivors.get(0)), Messages::live);
    fixture.startTraffic(fixture.on(survivors.get(1)), Messages::live);
    fixture.startTraffic(fixture.on(survivors.get(2)), Messages::retained);
    fixture.letTrafficFlow(200);

    Duration repair =
        timed(
            () -> {
              fault.accept(victims);
              survivors.forEach(peer -> fixture.awaitCompleteReceipt(fixture.on(peer)));
            });

    await("the resumes").until(() -> displaced.stream().allMatch(each -> !each.gaps().isEmpty()));
    fixture.letTrafficFlow(200);
    fixture.assertReaches(peers, fixture.on(survivors.get(0)), live());
    rig.report(
        "complete receipts from every peer after %d ms; %s"
            .formatted(repair.toMillis(), fixture.settle()));
  }

  private static void killAtOnce(List<ClusterProcess> victims) {
    victims.forEach(process -> ProcessHandle.of(process.pid()).orElseThrow().destroyForcibly());
    victims.forEach(ClusterProcess::kill);
  }

  private static void terminate(ClusterProcess peer) {
    peer.stop();
    assertThat(peer.onExit().join()).as("the exit code after SIGTERM").isIn(0, 128 + 15);
  }
}
