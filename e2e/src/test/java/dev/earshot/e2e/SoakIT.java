package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.e2e.rig.Certificates;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DeliveryCounts;
import dev.earshot.e2e.rig.ResourceUsage;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.e2e.rig.TcpProxy;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.model.text.TimeFormat;
import dev.earshot.overlay.Topologies;
import dev.earshot.v1.Message;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Traffic and churn for as long as {@code earshot.soak} says, and then a search for leaks. */
@Tag("scale")
@EnabledIfSystemProperty(named = "earshot.soak", matches = ".+")
class SoakIT {
  private static final int SURVIVORS = 2;
  private static final int RESTARTED_PEERS = 3;
  private static final Duration ROUND = Duration.ofSeconds(10);
  private static final int ROUNDS_PER_RESTART = 3;
  private static final int MEMBERS_PER_CLIENT = 20;
  private static final long PAUSE_MILLIS = 50;

  /** Outlasts what is remembered on purpose. The longest is a message's id, for 2 minutes. */
  private static final Duration REST = Duration.ofSeconds(135);

  /** Tables keep the size of their peak, and rare paths load classes. */
  private static final double HEAP_TOLERANCE = 1.05;

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  private final List<String> topologies = Topologies.names();
  private SpaceFixture steady;
  private List<ClusterProcess> survivors;
  private List<ClusterProcess> restartedPeers;
  private int rounds;
  private int restarts;

  @Test
  @Timeout(value = 24, unit = HOURS)
  void nothingLeaksAndNothingIsLost(@TempDir Path dir) throws IOException {
    long seconds =
        TimeFormat.parseDuration("earshot.soak", System.getProperty("earshot.soak")).getSeconds();
    Path tls = Certificates.in(dir).dir();
    SpaceFixture start =
        rig.start(
            rig.ownCluster(LocalCluster.builder().peers(SURVIVORS + RESTARTED_PEERS).tls(tls)));
    survivors = start.peers().subList(0, SURVIVORS);
    restartedPeers = start.peers().subList(SURVIVORS, SURVIVORS + RESTARTED_PEERS);
    start.on(0).spaces().create(Space.newBuilder().setName("steady").build());
    steady = start.inSpace("steady");
    steady.subscribeOnEach(survivors);

    // The starting level is that of processes which have done everything once.
    churn(ROUND.multipliedBy(topologies.size()));
    Map<ClusterProcess, ResourceUsage> before = rest();
    int warmUp = rounds;
    restarts = 0;
    restartedPeers.forEach(ClusterProcess::start);
    restartedPeers.forEach(ClusterProcess::awaitReady);
    churn(Duration.ofSeconds(seconds));
    Map<ClusterProcess, ResourceUsage> after = rest();

    DeliveryCounts counts = steady.settle();
    rig.report("%d rounds, %d restarts; %s".formatted(rounds - warmUp, restarts, counts));
    before.forEach((process, was) -> rig.report(process + " " + was + " -> " + after.get(process)));
    SoftAssertions.assertSoftly(
        softly ->
            before.forEach((process, was) -> compare(softly, process, was, after.get(process))));
  }

  private static void compare(
      SoftAssertions softly, ClusterProcess process, ResourceUsage before, ResourceUsage after) {
    softly
        .assertThat(after.heapBytes())
        .as("the heap of %s, where these grew: %s", process, after.growthSince(before))
        .isLessThan((long) (HEAP_TOLERANCE * before.heapBytes()));
    softly
        .assertThat(after.threads())
        .as("the threads of %s, which were %s", process, before.threads())
        .hasSizeLessThanOrEqualTo(before.threads().size());
    softly
        .assertThat(after.sockets())
        .as("sockets of %s", process)
        .isLessThanOrEqualTo(before.sockets());
  }

  private void churn(Duration length) throws IOException {
    Instant end = Instant.now().plus(length);
    CompletableFuture<Void> over = new CompletableFuture<>();
    CompletableFuture<Void> traffic =
        CompletableFuture.runAsync(() -> publishUntil(over), task -> new Thread(task).start());
    try {
      do {
        long next = System.nanoTime() + ROUND.toNanos();
        round();
        LockSupport.parkNanos(next - System.nanoTime());
      } while (Instant.now().isBefore(end) || rounds < topologies.size());
    } finally {
      over.complete(null);
    }
    traffic.join();
  }

  private void publishUntil(CompletableFuture<?> over) {
    List<CompletableFuture<?>> sent = new ArrayList<>();
    while (!over.isDone()) {
      sent.add(steady.publish(steady.on(0), live().setTopic("live." + sent.size())));
      sent.add(steady.publish(steady.on(1), brieflyRetained()));
      LockSupport.parkNanos(MILLISECONDS.toNanos(PAUSE_MILLIS));
    }
    sent.forEach(CompletableFuture::join);
  }

  private void round() throws IOException {
    rounds++;
    shortLivedClients(steady.peer(rounds % SURVIVORS));
    shortLivedSpace(restartedPeers.get(restarts % RESTARTED_PEERS));
  }

  /** Half the members leave in good order, and the others with their connection. */
  private void shortLivedClients(ClusterProcess peer) throws IOException {
    EarshotClient client;
    try (TcpProxy proxy = new TcpProxy(peer)) {
      client = steady.connect(EarshotClient.builder(List.of(proxy.address())));
      for (int i = 0; i < MEMBERS_PER_CLIENT; i++) {
        String name = "guest-" + rounds + "-" + i;
        SubscribeRequest.Builder request =
            SubscribeRequest.newBuilder().setSpace(steady.space()).addAttributes(name);
        request.setTopic(i % 4 == 0 ? "" : name).setFrom(i % 3 == 0 ? "earliest" : "");
        Member member =
            i % 5 == 4
                ? steady.advertise(client, name, SpaceFixture.ONE_RECORD)
                : client.subscribe(request.build(), event -> {});
        if (i % 2 == 0) {
          member.close();
        }
      }
      assertThat(steady.completeQuery(client, "").from()).isNotEmpty();
    }
    client.close();
  }

  /** Created, used, switched, used again, and deleted under its subscribers. */
  private void shortLivedSpace(ClusterProcess restarted) {
    SpaceFixture fixture = steady.inSpace("passing-" + rounds);
    Space.Builder space = Space.newBuilder().setName(fixture.space());
    fixture
        .on(0)
        .spaces()
        .create(space.setTopology(topologies.get(rounds % topologies.size())).build());
    EarshotClient roaming = fixture.roamingFrom(restarted);
    fixture.subscribe(roaming).allowing(GAP_REASON_RECONNECTED);
    fixture.subscribe(fixture.on(0));
    fixture.subscribeOverHttp(survivors.get(1));
    fixture.assertReaches(3, roaming, live());
    switchTopology(fixture, topologies.get((rounds + 1) % topologies.size()));
    fixture.assertReaches(3, roaming, brieflyRetained());
    if (rounds % ROUNDS_PER_RESTART == 0) {
      restart(restarted, () -> fixture.publish(fixture.on(0), brieflyRetained()).join());
      switchTopology(steady, topologies.get(restarts % topologies.size()));
    }
    fixture.settle();
    fixture.on(0).spaces().delete(fixture.space());
    List.of(fixture.on(0), roaming).forEach(EarshotClient::close);
  }

  /** The peer goes as a publisher with a member, which the others then have to forget. */
  private void restart(ClusterProcess restarted, Runnable meanwhile) {
    try (EarshotClient client = steady.roamingFrom(restarted)) {
      var request = SubscribeRequest.newBuilder().setSpace(steady.space());
      client.subscribe(request.setTopic("restarted." + restarts).build(), event -> {});
      steady.receipt(client, live());
      if (restarts++ % 2 == 0) {
        restarted.kill();
      } else {
        restarted.stop();
      }
    }
    meanwhile.run();
    restarted.start().awaitReady();
  }

  private static void switchTopology(SpaceFixture fixture, String topology) {
    Space space = Space.newBuilder().setName(fixture.space()).setTopology(topology).build();
    fixture.on(0).spaces().update(space, List.of("topology"));
  }

  private static Message.Builder brieflyRetained() {
    return live().setRetain(TimeFormat.parseDuration("retain", "1m"));
  }

  /** Measures each process at rest, with the same peers and the same topology each time. */
  private Map<ClusterProcess, ResourceUsage> rest() {
    steady.settle();
    switchTopology(steady, Topologies.DEFAULT);
    restartedPeers.forEach(ClusterProcess::stop);
    await("the rest").pollDelay(REST).atMost(REST.multipliedBy(2)).until(() -> true);
    Map<ClusterProcess, ResourceUsage> usage = new LinkedHashMap<>();
    steady.cluster().processes().stream()
        .filter(ClusterProcess::isAlive)
        .forEach(process -> usage.put(process, ResourceUsage.of(process)));
    return usage;
  }
}
