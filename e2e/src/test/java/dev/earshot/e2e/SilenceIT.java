package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.e2e.rig.Waiting.timed;
import static dev.earshot.v1.Event.KindCase.GAP;
import static dev.earshot.v1.Event.KindCase.READY;
import static dev.earshot.v1.GapReason.GAP_REASON_LAPSED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.Account;
import dev.earshot.e2e.rig.Answers;
import dev.earshot.e2e.rig.Figures;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.Node;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Event;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QuerySummary;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Members of a frozen peer use HTTP here, since the Java client would move to another peer. */
class SilenceIT {
  /** Silence is noticed within 5 s. The rest is room for a loaded machine. */
  private static final Duration ROUTED_AROUND = Duration.ofSeconds(15);

  private static final Duration BRIEFLY = Duration.ofSeconds(2);
  private static final String SHORTEST_GRACE = "8s";

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void aFrozenPeerIsRoutedAroundAndCatchesUp() {
    Scene scene = rig.sharedCluster(5);
    Node frozen = scene.peer(0);
    List<Node> others = scene.peers().subList(1, 5);
    Account sleeper = scene.subscribeOverHttp(frozen);
    List<Account> awake = scene.subscribeOnEach(others);
    scene.peers().forEach(peer -> scene.advertise(scene.on(peer), peer.name(), Scene.ONE_RECORD));
    others.forEach(peer -> scene.startTraffic(scene.on(peer), Messages::live));
    scene.startTraffic(scene.on(1), Messages::retained);
    scene.letTrafficFlow(100);

    frozen.freeze();

    for (Node peer : others) {
      PublishResponse receipt =
          await("a receipt that counts the other four")
              .until(() -> incompleteReceipt(scene, peer), each -> each.getDelivered() >= 4);
      assertThat(receipt.getDelivered()).isEqualTo(4);
    }
    assertThat(summaryWithAnswersFrom(others, scene))
        .returns(false, QuerySummary::getComplete)
        .returns(List.of(frozen.name()), QuerySummary::getUnreachableList);

    frozen.thaw();

    scene.awaitCompleteReceipt(scene.on(1));
    scene.letTrafficFlow(100);
    Figures figures = scene.settle();
    Duration heldUp = Collections.max(awake.stream().map(Account::longestDelay).toList());
    assertThat(heldUp).isLessThan(ROUTED_AROUND);
    assertThat(sleeper.received()).isEqualTo(awake.get(0).received());
    rig.report(
        "frozen for %d ms, the others held up for %d ms, 4 of 5 answers; %s"
            .formatted(sleeper.longestDelay().toMillis(), heldUp.toMillis(), figures));
  }

  @Test
  void aQueryNamesTheAdvertiserThatHangs() {
    Scene scene = rig.sharedCluster(5);
    CompletableFuture<List<DataRecord>> never = new CompletableFuture<>();
    rig.closeLater(() -> never.complete(List.of()));
    List<Node> others = scene.peers().subList(1, 5);
    others.forEach(peer -> scene.advertise(scene.on(peer), peer.name(), Scene.ONE_RECORD));
    scene.advertise(scene.on(0), "hung", question -> never.join());

    assertThat(summaryWithAnswersFrom(others, scene))
        .isEqualTo(QuerySummary.newBuilder().setAsked(5).setAnswered(4).addMissing("hung").build());
    rig.report("5 asked, 4 answered, and the fifth named as missing");
  }

  @Test
  @Tag("long")
  void aPeerFrozenPastTheGracePeriodLapsesAndReturns() {
    Scene scene = startWithShortestGrace(4);
    Node frozen = scene.peer(3);
    List<Node> others = scene.peers().subList(0, 3);
    Account sleeper = scene.subscribeOverHttp(frozen).allowing(GAP_REASON_LAPSED);
    scene.subscribeOnEach(others);
    scene.startTraffic(scene.on(0), Messages::live);
    scene.startTraffic(scene.on(1), Messages::retained);
    scene.letTrafficFlow(100);

    frozen.freeze();
    Duration inDoubt =
        timed(() -> others.forEach(peer -> scene.awaitCompleteReceipt(scene.on(peer))));
    scene.assertReaches(3, scene.on(0), live());
    scene.letTrafficFlow(400);
    frozen.thaw();

    await("a second ready").until(() -> sleeper.readies() > 1);
    scene.peers().forEach(peer -> scene.assertReaches(4, scene.on(peer), live()));
    scene.letTrafficFlow(200);
    Figures figures = scene.settle();
    assertThat(sleeper.notices()).extracting(Event::getKindCase).containsExactly(READY, GAP, READY);
    assertThat(inDoubt).isGreaterThan(Duration.ofSeconds(6));
    rig.report("lapsed after %d ms, then gap and ready; %s".formatted(inDoubt.toMillis(), figures));
  }

  @Test
  @Tag("long")
  void saturatedCpusLapseNobody() throws IOException {
    Scene scene = startWithShortestGrace(5);
    List<Account> subscribers = scene.subscribeOnEach(scene.peers());
    scene.startTraffic(scene.on(0), Messages::live);
    scene.startTraffic(scene.on(1), Messages::retained);
    int hogs = 4 * Runtime.getRuntime().availableProcessors();

    List<Process> busy = new ArrayList<>();
    for (int i = 0; i < hogs; i++) {
      // Each ends by itself with this JVM, or at its limit of CPU time.
      Process hog =
          new ProcessBuilder("sh", "-c", "ulimit -t 60; while kill -0 $PPID; do :; done").start();
      rig.closeLater(() -> hog.destroyForcibly().waitFor());
      busy.add(hog);
    }
    await("40 s of saturation")
        .during(Duration.ofSeconds(40))
        .until(() -> busy.stream().allMatch(Process::isAlive));
    scene.peers().forEach(peer -> scene.assertReaches(5, scene.on(peer), live()));
    busy.forEach(Process::destroy);

    Figures figures = scene.settle();
    assertThat(Http.metric(scene.peers(), "earshot_lapses_total")).isZero();
    assertThat(subscribers).allMatch(subscriber -> subscriber.readies() == 1);
    rig.report("%d busy processes for 40 s, 0 lapses, 0 gaps; %s".formatted(hogs, figures));
  }

  private Scene startWithShortestGrace(int peers) {
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(peers));
    cluster.peers().forEach(peer -> peer.property("earshot.peer.grace", SHORTEST_GRACE));
    return rig.start(cluster);
  }

  private static PublishResponse incompleteReceipt(Scene scene, Node peer) {
    PublishResponse receipt = scene.receipt(scene.on(peer), live(), Duration.ofSeconds(1));
    assertThat(receipt.getComplete()).as("complete, while a subscriber is frozen").isFalse();
    return receipt;
  }

  /** Asks again if the machine was too slow for the healthy advertisers to answer in time. */
  private static QuerySummary summaryWithAnswersFrom(List<Node> healthy, Scene scene) {
    Answers answers =
        await("the healthy advertisers' answers")
            .until(
                () -> scene.query(scene.on(healthy.get(0)), "", BRIEFLY),
                each -> each.summary().getAnswered() >= healthy.size());
    assertThat(answers.from())
        .containsExactlyInAnyOrderElementsOf(healthy.stream().map(Node::name).toList());
    return answers.summary();
  }
}
