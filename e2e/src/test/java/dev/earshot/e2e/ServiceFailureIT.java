package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.noise;
import static dev.earshot.e2e.rig.Messages.retained;
import static dev.earshot.e2e.rig.RefusalAssertions.assertRefusal;
import static dev.earshot.e2e.rig.RefusalAssertions.assertRefused;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.e2e.rig.Waiting.timed;
import static dev.earshot.v1.GapReason.GAP_REASON_CACHE_UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.CheckedSubscription;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DeliveryCounts;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.e2e.rig.TrafficGenerator;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.SupportingService;
import dev.earshot.v1.Space;
import io.grpc.Status.Code;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ServiceFailureIT {
  /** Well short of the deadline that a call would otherwise wait out. */
  private static final Duration AT_ONCE = Duration.ofSeconds(5);

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  @Tag("slow")
  void liveMessagesAndQueriesNeedNoService() {
    SpaceFixture fixture = rig.sharedCluster(5);
    fixture.subscribeOnEach(fixture.peers());
    fixture.startTraffic(fixture.on(0), Messages::live);
    fixture.letTrafficFlow(50);

    fixture.cluster().services().forEach(ClusterProcess::kill);

    // Longer than the period in which peers renew their leases.
    fixture.letTrafficFlow(1_200);
    fixture.subscribeOnEach(fixture.peers());
    fixture
        .peers()
        .forEach(peer -> fixture.advertise(fixture.on(peer), "", SpaceFixture.ONE_RECORD));
    for (ClusterProcess peer : fixture.peers()) {
      fixture.assertReaches(10, fixture.on(peer), live());
      assertThat(fixture.completeQuery(fixture.on(peer), "").records()).hasSize(5);
    }

    EarshotClient client = fixture.on(1);
    Space another = Space.newBuilder().setName("another").build();
    Duration slowest =
        Collections.max(
            List.of(
                failsNaming("sync-cache", () -> fixture.receipt(client, retained())),
                failsNaming("sync-cache", () -> fixture.publish(client, retained()).join()),
                failsNaming("space-directory", () -> client.spaces().create(another)),
                failsNaming("space-directory", () -> client.spaces().search("fleet"))));
    assertThat(slowest).isLessThan(AT_ONCE);
    assertThat(Http.post(fixture.peer(2), "/v1/spaces/default/messages", "{'retain':'1m'}"))
        .returns(503, HttpResponse::statusCode)
        .satisfies(response -> assertThat(response.body()).contains("sync-cache"));
    rig.report("refusals within %d ms; %s".formatted(slowest.toMillis(), fixture.settle()));
  }

  @Test
  @Tag("slow")
  void aKilledCacheKeepsEveryAcknowledgedMessage() {
    SpaceFixture fixture = rig.sharedCluster(5);
    ClusterProcess cache = fixture.cluster().service(SupportingService.SYNC_CACHE);
    ClusterProcess newcomer = fixture.peer(4);
    newcomer.stop();
    fixture.subscribe(fixture.on(3)).allowing(GAP_REASON_CACHE_UNAVAILABLE);
    List<TrafficGenerator> load =
        IntStream.range(0, 3)
            .mapToObj(
                i -> fixture.startTraffic(fixture.on(i), Messages::retained).allowingRefusals())
            .toList();
    fixture.letTrafficFlow(400);

    cache.kill();

    await("refusals").until(() -> load.stream().noneMatch(each -> each.refusals().isEmpty()));
    int beforeTheKill = load.stream().mapToInt(TrafficGenerator::acknowledged).sum();
    cache.start().awaitReady();
    fixture.letTrafficFlow(100);
    fixture.settle();

    // A peer with nothing in its memory has to replay from the cache's disk.
    CheckedSubscription replay =
        fixture.subscribeFromEarliest(fixture.on(newcomer.start().awaitReady()));
    DeliveryCounts counts = fixture.settle();
    int acknowledged = load.stream().mapToInt(TrafficGenerator::acknowledged).sum();
    assertThat(replay.received()).isGreaterThanOrEqualTo(acknowledged);
    load.stream()
        .flatMap(each -> each.refusals().stream())
        .forEach(refusal -> assertRefusal(Code.UNAVAILABLE, "sync-cache", refusal));
    rig.report(
        "%d acknowledged, %d of them before the kill, %d replayed; %s"
            .formatted(acknowledged, beforeTheKill, replay.received(), counts));
  }

  /** A limit on the size of its files makes the cache's writes fail as on a full disk. */
  @Test
  @Tag("slow")
  void aFullDiskRefusesThePublishAndHarmsNothingStored() throws IOException, InterruptedException {
    assumeTrue(Files.isExecutable(Path.of("/usr/bin/prlimit")), "needs prlimit, from util-linux");
    SpaceFixture fixture = rig.start(rig.ownCluster(LocalCluster.builder().peers(2)));
    ClusterProcess cache = fixture.cluster().service(SupportingService.SYNC_CACHE);
    CheckedSubscription steady =
        fixture.subscribe(fixture.on(1)).allowing(GAP_REASON_CACHE_UNAVAILABLE);
    limitFileSize(cache, String.valueOf(8 << 20));

    TrafficGenerator filler =
        fixture
            .startTraffic(fixture.on(0), () -> retained().setPayload(noise(16 << 10)))
            .allowingRefusals();
    await("a full disk").until(() -> filler.refusals().size() >= 200);
    fixture.settle();

    filler.refusals().forEach(refusal -> assertRefusal(Code.RESOURCE_EXHAUSTED, "disk", refusal));
    assertThat(steady.received()).isPositive().isEqualTo(filler.acknowledged());
    fixture.assertReaches(1, fixture.on(0), live());

    limitFileSize(cache, "unlimited");
    fixture.assertReaches(1, fixture.on(0), retained().setPayload(noise(1 << 20)));
    cache.kill();
    ClusterProcess newcomer = fixture.cluster().addPeer();
    fixture.cluster().start();
    CheckedSubscription replay = fixture.subscribeFromEarliest(fixture.on(newcomer));
    DeliveryCounts counts = fixture.settle();
    assertThat(replay.received()).isEqualTo(filler.acknowledged() + 1);
    rig.report(
        "%d stored, %d refused, %d replayed intact; %s"
            .formatted(
                filler.acknowledged() + 1, filler.refusals().size(), replay.received(), counts));
  }

  private static Duration failsNaming(String service, Runnable call) {
    return timed(() -> assertRefused(Code.UNAVAILABLE, service, call));
  }

  private static void limitFileSize(ClusterProcess process, String bytes)
      throws IOException, InterruptedException {
    var prlimit = new ProcessBuilder("prlimit", "--pid=" + process.pid(), "--fsize=" + bytes + ":");
    assertThat(prlimit.start().waitFor()).isZero();
  }
}
