package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.e2e.rig.Waiting.timed;
import static dev.earshot.v1.Event.KindCase.GAP;
import static dev.earshot.v1.Event.KindCase.READY;
import static dev.earshot.v1.GapReason.GAP_REASON_LAPSED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.CheckedSubscription;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DeliveryCounts;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.QueryResult;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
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

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  @Tag("slow")
  void aFrozenPeerIsRoutedAroundAndCatchesUp() {
    SpaceFixture fixture = rig.sharedCluster(5);
    ClusterProcess frozen = fixture.peer(0);
    List<ClusterProcess> others = fixture.peers().subList(1, 5);
    CheckedSubscription sleeper = fixture.subscribeOverHttp(frozen);
    List<CheckedSubscription> awake = fixture.subscribeOnEach(others);
    fixture
        .peers()
        .forEach(peer -> fixture.advertise(fixture.on(peer), peer.name(), SpaceFixture.ONE_RECORD));
    others.forEach(peer -> fixture.startTraffic(fixture.on(peer), Messages::live));
    fixture.startTraffic(fixture.on(1), Messages::retained);
    fixture.letTrafficFlow(100);

    frozen.freeze();

    for (ClusterProcess peer : others) {
      PublishResponse receipt =
          await("a receipt that counts the other four")
              .until(() -> incompleteReceipt(fixture, peer), each -> each.getDelivered() >= 4);
      assertThat(receipt.getDelivered()).isEqualTo(4);
    }
    assertThat(summaryWithAnswersFrom(others, fixture))
        .returns(false, QuerySummary::getComplete)
        .returns(List.of(frozen.name()), QuerySummary::getUnreachableList);

    frozen.thaw();

    fixture.awaitCompleteReceipt(fixture.on(1));
    fixture.letTrafficFlow(100);
    DeliveryCounts counts = fixture.settle();
    Duration heldUp =
        Collections.max(awake.stream().map(CheckedSubscription::longestDelay).toList());
    assertThat(heldUp).isLessThan(ROUTED_AROUND);
    assertThat(sleeper.received()).isEqualTo(awake.get(0).received());
    rig.report(
        "frozen for %d ms, the others held up for %d ms, 4 of 5 answers; %s"
            .formatted(sleeper.longestDelay().toMillis(), heldUp.toMillis(), counts));
  }

  @Test
  void aQueryNamesTheAdvertiserThatHangs() {
    SpaceFixture fixture = rig.sharedCluster(5);
    CompletableFuture<List<DataRecord>> never = new CompletableFuture<>();
    rig.closeLater(() -> never.complete(List.of()));
    List<ClusterProcess> others = fixture.peers().subList(1, 5);
    others.forEach(
        peer -> fixture.advertise(fixture.on(peer), peer.name(), SpaceFixture.ONE_RECORD));
    fixture.advertise(fixture.on(0), "hung", question -> never.join());

    assertThat(summaryWithAnswersFrom(others, fixture))
        .isEqualTo(QuerySummary.newBuilder().setAsked(5).setAnswered(4).addMissing("hung").build());
    rig.report("5 asked, 4 answered, and the fifth named as missing");
  }

  @Test
  @Tag("slow")
  void aPeerFrozenPastTheGracePeriodLapsesAndReturns() {
    SpaceFixture fixture = startWithShortestGrace(4);
    ClusterProcess frozen = fixture.peer(3);
    List<ClusterProcess> others = fixture.peers().subList(0, 3);
    CheckedSubscription sleeper = fixture.subscribeOverHttp(frozen).allowing(GAP_REASON_LAPSED);
    fixture.subscribeOnEach(others);
    fixture.startTraffic(fixture.on(0), Messages::live);
    fixture.startTraffic(fixture.on(1), Messages::retained);
    fixture.letTrafficFlow(100);

    frozen.freeze();
    Duration inDoubt =
        timed(() -> others.forEach(peer -> fixture.awaitCompleteReceipt(fixture.on(peer))));
    fixture.assertReaches(3, fixture.on(0), live());
    fixture.letTrafficFlow(400);
    frozen.thaw();

    await("a second ready").until(() -> sleeper.readies() > 1);
    fixture.peers().forEach(peer -> fixture.assertReaches(4, fixture.on(peer), live()));
    fixture.letTrafficFlow(200);
    DeliveryCounts counts = fixture.settle();
    assertThat(sleeper.notices()).extracting(Event::getKindCase).containsExactly(READY, GAP, READY);
    assertThat(inDoubt).isGreaterThan(Duration.ofSeconds(6));
    rig.report("lapsed after %d ms, then gap and ready; %s".formatted(inDoubt.toMillis(), counts));
  }

  @Test
  @Tag("slow")
  void saturatedCpusLapseNobody() throws IOException {
    SpaceFixture fixture = startWithShortestGrace(5);
    List<CheckedSubscription> subscribers = fixture.subscribeOnEach(fixture.peers());
    fixture.startTraffic(fixture.on(0), Messages::live);
    fixture.startTraffic(fixture.on(1), Messages::retained);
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
    fixture.peers().forEach(peer -> fixture.assertReaches(5, fixture.on(peer), live()));
    busy.forEach(Process::destroy);

    DeliveryCounts counts = fixture.settle();
    assertThat(Http.metric(fixture.peers(), "earshot_lapses_total")).isZero();
    assertThat(subscribers).allMatch(subscriber -> subscriber.readies() == 1);
    rig.report("%d busy processes for 40 s, 0 lapses, 0 gaps; %s".formatted(hogs, counts));
  }

  private SpaceFixture startWithShortestGrace(int peers) {
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(peers));
    cluster.peers().forEach(peer -> peer.property("earshot.peer.grace", SHORTEST_GRACE));
    return rig.start(cluster);
  }

  private static PublishResponse incompleteReceipt(SpaceFixture fixture, ClusterProcess peer) {
    PublishResponse receipt = fixture.receipt(fixture.on(peer), live(), Duration.ofSeconds(1));
    assertThat(receipt.getComplete()).as("complete, while a subscriber is frozen").isFalse();
    return receipt;
  }

  /** Asks again if the machine was too slow for the healthy advertisers to answer in time. */
  private static QuerySummary summaryWithAnswersFrom(
      List<ClusterProcess> healthy, SpaceFixture fixture) {
    QueryResult answers =
        await("the healthy advertisers' answers")
            .until(
                () -> fixture.query(fixture.on(healthy.get(0)), "", BRIEFLY),
                each -> each.summary().getAnswered() >= healthy.size());
    assertThat(answers.from())
        .containsExactlyInAnyOrderElementsOf(healthy.stream().map(ClusterProcess::name).toList());
    return answers.summary();
  }
}
