package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.e2e.rig.Waiting.timed;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.Account;
import dev.earshot.e2e.rig.Figures;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.local.Node;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ChurnIT {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void aKilledPeerLosesNothing() {
    losePeersUnderTraffic(5, List.of(2), ChurnIT::killAtOnce);
  }

  @Test
  void aTerminatedPeerLosesNothing() {
    losePeersUnderTraffic(5, List.of(0), victims -> victims.forEach(ChurnIT::terminate));
  }

  @Test
  @Tag("long")
  void threeOfEightPeersKilledAtOnceLoseNothing() {
    losePeersUnderTraffic(8, List.of(0, 3, 6), ChurnIT::killAtOnce);
  }

  @Test
  @Tag("long")
  void everyPeerIsRestartedInTurn() {
    Scene scene = rig.sharedCluster(5);
    List<Account> subscribers = new ArrayList<>();
    for (Node peer : scene.peers()) {
      subscribers.add(scene.subscribe(scene.roamingFrom(peer)).allowing(GAP_REASON_RECONNECTED));
    }
    scene.startTraffic(scene.roamingFrom(scene.peer(0)), Messages::retained);
    scene.startTraffic(scene.roamingFrom(scene.peer(3)), Messages::retained);

    for (Node peer : scene.peers()) {
      scene.letTrafficFlow(200);
      terminate(peer);
      peer.start().awaitReady();
    }
    scene.letTrafficFlow(200);

    Figures figures = scene.settle();
    assertThat(subscribers).allMatch(subscriber -> subscriber.readies() > 1);
    int resumes = subscribers.stream().mapToInt(subscriber -> subscriber.readies() - 1).sum();
    rig.report("5 restarts, %d resumes; %s".formatted(resumes, figures));
  }

  /** Each victim has a subscriber and a publisher of retained messages, which must move. */
  private void losePeersUnderTraffic(int peers, List<Integer> which, Consumer<List<Node>> fault) {
    Scene scene = rig.sharedCluster(peers);
    List<Node> victims = which.stream().map(scene::peer).toList();
    List<Node> survivors = scene.peers().stream().filter(peer -> !victims.contains(peer)).toList();
    scene.subscribeOnEach(survivors);
    List<Account> displaced = new ArrayList<>();
    for (Node victim : victims) {
      displaced.add(scene.subscribe(scene.roamingFrom(victim)).allowing(GAP_REASON_RECONNECTED));
      scene.startTraffic(scene.roamingFrom(victim), Messages::retained);
    }
    scene.startTraffic(scene.on(survivors.get(0)), Messages::live);
    scene.startTraffic(scene.on(survivors.get(1)), Messages::live);
    scene.startTraffic(scene.on(survivors.get(2)), Messages::retained);
    scene.letTrafficFlow(200);

    Duration repair =
        timed(
            () -> {
              fault.accept(victims);
              survivors.forEach(peer -> scene.awaitCompleteReceipt(scene.on(peer)));
            });

    await("the resumes").until(() -> displaced.stream().allMatch(each -> !each.gaps().isEmpty()));
    scene.letTrafficFlow(200);
    scene.assertReaches(peers, scene.on(survivors.get(0)), live());
    rig.report(
        "complete receipts from every peer after %d ms; %s"
            .formatted(repair.toMillis(), scene.settle()));
  }

  private static void killAtOnce(List<Node> victims) {
    victims.forEach(node -> ProcessHandle.of(node.pid()).orElseThrow().destroyForcibly());
    victims.forEach(Node::kill);
  }

  private static void terminate(Node peer) {
    peer.stop();
    assertThat(peer.onExit().join()).as("the exit code after SIGTERM").isIn(0, 128 + 15);
  }
}
