package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.e2e.rig.Cable;
import dev.earshot.e2e.rig.Certificates;
import dev.earshot.e2e.rig.Figures;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.e2e.rig.Vitals;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.Node;
import dev.earshot.model.text.Times;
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
@Tag("long")
@EnabledIfSystemProperty(named = "earshot.soak", matches = ".+")
class SoakIT {
  private static final int SURVIVORS = 2;
  private static final int VISITORS = 3;
  private static final Duration ROUND = Duration.ofSeconds(10);
  private static final int ROUNDS_PER_RESTART = 3;
  private static final int MEMBERS_PER_CLIENT = 20;
  private static final long PAUSE_MILLIS = 50;

  /** Outlasts what is remembered on purpose. The longest is a message's id, for 2 minutes. */
  private static final Duration REST = Duration.ofSeconds(135);

  /** Tables keep the size of their peak, and rare paths load classes. */
  private static final double HEAP_TOLERANCE = 1.05;

  @RegisterExtension final Rig rig = new Rig();

  private final List<String> topologies = Topologies.names();
  private Scene steady;
  private List<Node> survivors;
  private List<Node> visitors;
  private int rounds;
  private int restarts;

  @Test
  @Timeout(value = 24, unit = HOURS)
  void nothingLeaksAndNothingIsLost(@TempDir Path dir) throws IOException {
    long seconds =
        Times.parseDuration("earshot.soak", System.getProperty("earshot.soak")).getSeconds();
    Path tls = Certificates.in(dir).dir();
    Scene start =
        rig.start(rig.ownCluster(LocalCluster.builder().peers(SURVIVORS + VISITORS).tls(tls)));
    survivors = start.peers().subList(0, SURVIVORS);
    visitors = start.peers().subList(SURVIVORS, SURVIVORS + VISITORS);
    start.on(0).spaces().create(Space.newBuilder().setName("steady").build());
    steady = start.inSpace("steady");
    steady.subscribeOnEach(survivors);

    // The starting level is that of processes which have done everything once.
    churn(ROUND.multipliedBy(topologies.size()));
    Map<Node, Vitals> before = rest();
    int warmUp = rounds;
    restarts = 0;
    visitors.forEach(Node::start);
    visitors.forEach(Node::awaitReady);
    churn(Duration.ofSeconds(seconds));
    Map<Node, Vitals> after = rest();

    Figures figures = steady.settle();
    rig.report("%d rounds, %d restarts; %s".formatted(rounds - warmUp, restarts, figures));
    before.forEach((node, was) -> rig.report(node + " " + was + " -> " + after.get(node)));
    SoftAssertions.assertSoftly(
        softly -> before.forEach((node, was) -> compare(softly, node, was, after.get(node))));
  }

  private static void compare(SoftAssertions softly, Node node, Vitals before, Vitals after) {
    softly
        .assertThat(after.heapBytes())
        .as("the heap of %s, where these grew: %s", node, after.growthSince(before))
        .isLessThan((long) (HEAP_TOLERANCE * before.heapBytes()));
    softly
        .assertThat(after.threads())
        .as("the threads of %s, which were %s", node, before.threads())
        .hasSizeLessThanOrEqualTo(before.threads().size());
    softly
        .assertThat(after.sockets())
        .as("sockets of %s", node)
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
    passingClients(steady.peer(rounds % SURVIVORS));
    passingSpace(visitors.get(restarts % VISITORS));
  }

  /** Half the members leave in good order, and the others with their connection. */
  private void passingClients(Node peer) throws IOException {
    EarshotClient client;
    try (Cable cable = new Cable(peer)) {
      client = steady.connect(EarshotClient.builder(List.of(cable.address())));
      for (int i = 0; i < MEMBERS_PER_CLIENT; i++) {
        String name = "guest-" + rounds + "-" + i;
        SubscribeRequest.Builder request =
            SubscribeRequest.newBuilder().setSpace(steady.space()).addAttributes(name);
        request.setTopic(i % 4 == 0 ? "" : name).setFrom(i % 3 == 0 ? "earliest" : "");
        Member member =
            i % 5 == 4
                ? steady.advertise(client, name, Scene.ONE_RECORD)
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
  private void passingSpace(Node visitor) {
    Scene scene = steady.inSpace("passing-" + rounds);
    Space.Builder space = Space.newBuilder().setName(scene.space());
    scene
        .on(0)
        .spaces()
        .create(space.setTopology(topologies.get(rounds % topologies.size())).build());
    EarshotClient roaming = scene.roamingFrom(visitor);
    scene.subscribe(roaming).allowing(GAP_REASON_RECONNECTED);
    scene.subscribe(scene.on(0));
    scene.subscribeOverHttp(survivors.get(1));
    scene.assertReaches(3, roaming, live());
    switchTopology(scene, topologies.get((rounds + 1) % topologies.size()));
    scene.assertReaches(3, roaming, brieflyRetained());
    if (rounds % ROUNDS_PER_RESTART == 0) {
      restart(visitor, () -> scene.publish(scene.on(0), brieflyRetained()).join());
      switchTopology(steady, topologies.get(restarts % topologies.size()));
    }
    scene.settle();
    scene.on(0).spaces().delete(scene.space());
    List.of(scene.on(0), roaming).forEach(EarshotClient::close);
  }

  /** The peer goes as a publisher with a member, which the others then have to forget. */
  private void restart(Node visitor, Runnable meanwhile) {
    try (EarshotClient client = steady.roamingFrom(visitor)) {
      var request = SubscribeRequest.newBuilder().setSpace(steady.space());
      client.subscribe(request.setTopic("visitor." + restarts).build(), event -> {});
      steady.receipt(client, live());
      if (restarts++ % 2 == 0) {
        visitor.kill();
      } else {
        visitor.stop();
      }
    }
    meanwhile.run();
    visitor.start().awaitReady();
  }

  private static void switchTopology(Scene scene, String topology) {
    Space space = Space.newBuilder().setName(scene.space()).setTopology(topology).build();
    scene.on(0).spaces().update(space, List.of("topology"));
  }

  private static Message.Builder brieflyRetained() {
    return live().setRetain(Times.parseDuration("retain", "1m"));
  }

  /** Leaves the survivors alone, in the same topology each time, and takes everyone's measure. */
  private Map<Node, Vitals> rest() {
    steady.settle();
    switchTopology(steady, Topologies.DEFAULT);
    visitors.forEach(Node::stop);
    await("the rest").pollDelay(REST).atMost(REST.multipliedBy(2)).until(() -> true);
    Map<Node, Vitals> vitals = new LinkedHashMap<>();
    steady.cluster().nodes().stream()
        .filter(Node::isAlive)
        .forEach(node -> vitals.put(node, Vitals.of(node)));
    return vitals;
  }
}
