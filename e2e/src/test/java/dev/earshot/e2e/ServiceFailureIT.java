package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.noise;
import static dev.earshot.e2e.rig.Messages.retained;
import static dev.earshot.e2e.rig.Refusals.assertRefusal;
import static dev.earshot.e2e.rig.Refusals.assertRefused;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.e2e.rig.Waiting.timed;
import static dev.earshot.v1.GapReason.GAP_REASON_CACHE_UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.Account;
import dev.earshot.e2e.rig.Figures;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.e2e.rig.Traffic;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.Node;
import dev.earshot.local.Service;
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

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void liveMessagesAndQueriesNeedNoService() {
    Scene scene = rig.sharedCluster(5);
    scene.subscribeOnEach(scene.peers());
    scene.startTraffic(scene.on(0), Messages::live);
    scene.letTrafficFlow(50);

    scene.cluster().services().forEach(Node::kill);

    // Longer than the period in which peers renew their leases.
    scene.letTrafficFlow(1_200);
    scene.subscribeOnEach(scene.peers());
    scene.peers().forEach(peer -> scene.advertise(scene.on(peer), "", Scene.ONE_RECORD));
    for (Node peer : scene.peers()) {
      scene.assertReaches(10, scene.on(peer), live());
      assertThat(scene.completeQuery(scene.on(peer), "").records()).hasSize(5);
    }

    EarshotClient client = scene.on(1);
    Space another = Space.newBuilder().setName("another").build();
    Duration slowest =
        Collections.max(
            List.of(
                failsNaming("sync-cache", () -> scene.receipt(client, retained())),
                failsNaming("sync-cache", () -> scene.publish(client, retained()).join()),
                failsNaming("space-directory", () -> client.spaces().create(another)),
                failsNaming("space-directory", () -> client.spaces().search("fleet"))));
    assertThat(slowest).isLessThan(AT_ONCE);
    assertThat(Http.post(scene.peer(2), "/v1/spaces/default/messages", "{'retain':'1m'}"))
        .returns(503, HttpResponse::statusCode)
        .satisfies(response -> assertThat(response.body()).contains("sync-cache"));
    rig.report("refusals within %d ms; %s".formatted(slowest.toMillis(), scene.settle()));
  }

  @Test
  void aKilledCacheKeepsEveryAcknowledgedMessage() {
    Scene scene = rig.sharedCluster(5);
    Node cache = scene.cluster().service(Service.SYNC_CACHE);
    Node newcomer = scene.peer(4);
    newcomer.stop();
    scene.subscribe(scene.on(3)).allowing(GAP_REASON_CACHE_UNAVAILABLE);
    List<Traffic> load =
        IntStream.range(0, 3)
            .mapToObj(i -> scene.startTraffic(scene.on(i), Messages::retained).allowingRefusals())
            .toList();
    scene.letTrafficFlow(400);

    cache.kill();

    await("refusals").until(() -> load.stream().noneMatch(each -> each.refusals().isEmpty()));
    int beforeTheKill = load.stream().mapToInt(Traffic::acknowledged).sum();
    cache.start().awaitReady();
    scene.letTrafficFlow(100);
    scene.settle();

    // A peer with nothing in its memory has to replay from the cache's disk.
    Account replay = scene.subscribeFromEarliest(scene.on(newcomer.start().awaitReady()));
    Figures figures = scene.settle();
    int acknowledged = load.stream().mapToInt(Traffic::acknowledged).sum();
    assertThat(replay.received()).isGreaterThanOrEqualTo(acknowledged);
    load.stream()
        .flatMap(each -> each.refusals().stream())
        .forEach(refusal -> assertRefusal(Code.UNAVAILABLE, "sync-cache", refusal));
    rig.report(
        "%d acknowledged, %d of them before the kill, %d replayed; %s"
            .formatted(acknowledged, beforeTheKill, replay.received(), figures));
  }

  /** A limit on the size of its files makes the cache's writes fail as on a full disk. */
  @Test
  @Tag("long")
  void aFullDiskRefusesThePublishAndHarmsNothingStored() throws IOException, InterruptedException {
    assumeTrue(Files.isExecutable(Path.of("/usr/bin/prlimit")), "needs prlimit, from util-linux");
    Scene scene = rig.start(rig.ownCluster(LocalCluster.builder().peers(2)));
    Node cache = scene.cluster().service(Service.SYNC_CACHE);
    Account steady = scene.subscribe(scene.on(1)).allowing(GAP_REASON_CACHE_UNAVAILABLE);
    limitFileSize(cache, String.valueOf(8 << 20));

    Traffic filler =
        scene
            .startTraffic(scene.on(0), () -> retained().setPayload(noise(16 << 10)))
            .allowingRefusals();
    await("a full disk").until(() -> filler.refusals().size() >= 200);
    scene.settle();

    filler.refusals().forEach(refusal -> assertRefusal(Code.RESOURCE_EXHAUSTED, "disk", refusal));
    assertThat(steady.received()).isPositive().isEqualTo(filler.acknowledged());
    scene.assertReaches(1, scene.on(0), live());

    limitFileSize(cache, "unlimited");
    scene.assertReaches(1, scene.on(0), retained().setPayload(noise(1 << 20)));
    cache.kill();
    Node newcomer = scene.cluster().addPeer();
    scene.cluster().start();
    Account replay = scene.subscribeFromEarliest(scene.on(newcomer));
    Figures figures = scene.settle();
    assertThat(replay.received()).isEqualTo(filler.acknowledged() + 1);
    rig.report(
        "%d stored, %d refused, %d replayed intact; %s"
            .formatted(
                filler.acknowledged() + 1, filler.refusals().size(), replay.received(), figures));
  }

  private static Duration failsNaming(String service, Runnable call) {
    return timed(() -> assertRefused(Code.UNAVAILABLE, service, call));
  }

  private static void limitFileSize(Node node, String bytes)
      throws IOException, InterruptedException {
    var prlimit = new ProcessBuilder("prlimit", "--pid=" + node.pid(), "--fsize=" + bytes + ":");
    assertThat(prlimit.start().waitFor()).isZero();
  }
}
