package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.e2e.rig.Vitals;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.Node;
import dev.earshot.overlay.Topologies;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Does the same work at the usual size and at ten times that, and compares what it costs. */
@Tag("long")
class ScaleIT {
  private static final int FACTOR = 10;

  /** Linear work would cost 10 times as much, and quadratic work 100 times. The rest is noise. */
  private static final int MOST_CPU_GROWTH = 15;

  private static final int MOST_HEAP_GROWTH = 11;
  private static final int TOPICS = 100;
  private static final int CLIENTS = 10;
  private static final int CALLS_AT_ONCE = 200;

  @RegisterExtension final Rig rig = new Rig();

  /** The property {@code earshot.topology} says on which. */
  @Test
  void subscriptionsOnOnePeer() {
    Scene scene = start(2);
    String topology = System.getProperty("earshot.topology", Topologies.DEFAULT);
    scene.on(1).spaces().create(Space.newBuilder().setName("crowd").setTopology(topology).build());
    compare(10_000, count -> subscriptions(scene.inSpace("crowd"), count));
  }

  @Test
  void spaces() {
    Scene scene = start(3);
    compare(20, count -> spaces(scene, count));
  }

  private Scene start(int peers) {
    // With a small young generation, the usual size pays for its share of collections too.
    List<String> heap = List.of("-Xms1500m", "-Xmx1500m", "-Xmn64m");
    return rig.start(rig.ownCluster(LocalCluster.builder().peers(peers).peerJvmOptions(heap)));
  }

  private void compare(int usual, IntFunction<Bill> work) {
    // Once to load classes and compile them.
    var unused = work.apply(usual);
    Bill small = work.apply(usual);
    Bill large = work.apply(FACTOR * usual);
    rig.report("%d: %s; %d: %s".formatted(usual, small, FACTOR * usual, large));
    SoftAssertions.assertSoftly(
        softly -> {
          softly.assertThat(large.heapBytes).isLessThan(MOST_HEAP_GROWTH * small.heapBytes);
          small.cpu.forEach(
              (step, cpu) ->
                  softly
                      .assertThat(large.cpu.get(step))
                      .as(step)
                      .isLessThan(cpu.multipliedBy(MOST_CPU_GROWTH)));
        });
  }

  /** Each has a filter of its own. The bill is that of their peer. */
  private static Bill subscriptions(Scene scene, int count) {
    Node peer = scene.peer(0);
    List<EarshotClient> clients =
        IntStream.range(0, CLIENTS).mapToObj(i -> scene.roamingFrom(peer)).toList();
    AtomicLong received = new AtomicLong();
    Bill bill = new Bill(List.of(peer));
    bill.charge(
        "subscribe",
        () ->
            inParallel(
                count,
                i ->
                    clients
                        .get(i % CLIENTS)
                        .subscribe(
                            SubscribeRequest.newBuilder()
                                .setSpace(scene.space())
                                .setTopic("orders." + i % TOPICS)
                                .addAttributes("region=" + i % 7)
                                .setFilter("customer = " + i + " or urgent exists")
                                .build(),
                            event -> received.addAndGet(event.hasMessage() ? 1 : 0))));
    bill.weigh();
    Value yes = Value.newBuilder().setBoolValue(true).build();
    bill.charge(
        "a message to each",
        () -> {
          List<CompletableFuture<?>> sent = new ArrayList<>();
          for (int i = 0; i < count; i++) {
            Value customer = Value.newBuilder().setIntValue(i).build();
            var draft = live().setTopic("orders." + i % TOPICS).putFields("customer", customer);
            sent.add(scene.publish(scene.on(1), draft));
          }
          sent.forEach(CompletableFuture::join);
          await("the messages").until(() -> received.get() == count);
        });
    bill.charge(
        "a message to all",
        () -> {
          for (int topic = 0; topic < TOPICS; topic++) {
            var draft = live().setTopic("orders." + topic).putFields("urgent", yes);
            scene.assertReaches(count / TOPICS, scene.on(1), draft);
          }
          await("the messages").until(() -> received.get() == 2L * count);
        });
    bill.charge(
        "close",
        () -> {
          clients.forEach(EarshotClient::close);
          // A peer that is busy with this may be late with its metrics.
          await("the subscriptions to end")
              .ignoreExceptions()
              .pollInterval(Duration.ofMillis(500))
              .until(() -> Http.metric(List.of(peer), "earshot_subscriptions") == 0);
        });
    return bill;
  }

  /** They take the topologies in turn. The bill is that of all the processes. */
  private static Bill spaces(Scene scene, int count) {
    List<String> names = IntStream.range(0, count).mapToObj(i -> "space-" + i).toList();
    List<String> topologies = Topologies.names();
    Bill bill = new Bill(scene.cluster().nodes());
    bill.charge(
        "create",
        () -> {
          for (int i = 0; i < count; i++) {
            String topology = topologies.get(i % topologies.size());
            Space space = Space.newBuilder().setName(names.get(i)).setTopology(topology).build();
            scene.on(0).spaces().create(space);
          }
        });
    List<Scene> scenes = names.stream().map(scene::inSpace).toList();
    EarshotClient subscriber = scene.roamingFrom(scene.peer(1));
    bill.charge(
        "use",
        () ->
            inParallel(
                count,
                i -> {
                  scenes.get(i).subscribe(subscriber);
                  scenes.get(i).assertReaches(1, scene.on(0), live());
                  scenes.get(i).settle();
                }));
    bill.charge("idle", () -> await("10 s").pollDelay(Duration.ofSeconds(10)).until(() -> true));
    bill.weigh();
    subscriber.close();
    bill.charge("delete", () -> names.forEach(scene.on(0).spaces()::delete));
    assertThat(scene.on(0).spaces().list("", true).getSpacesList()).hasSize(1);
    return bill;
  }

  private static void inParallel(int count, IntConsumer call) {
    ExecutorService threads = Executors.newFixedThreadPool(CALLS_AT_ONCE);
    try {
      IntStream.range(0, count)
          .mapToObj(i -> CompletableFuture.runAsync(() -> call.accept(i), threads))
          .toList()
          .forEach(CompletableFuture::join);
    } finally {
      threads.shutdownNow();
    }
  }

  /** The CPU time that some processes spend on each step, and the heap that they add. */
  private static final class Bill {
    final Map<String, Duration> cpu = new LinkedHashMap<>();
    private final List<Node> nodes;
    private final long heapBytesBefore;
    long heapBytes;

    Bill(List<Node> nodes) {
      this.nodes = nodes;
      this.heapBytesBefore = heap();
    }

    void charge(String step, Runnable work) {
      Duration before = Vitals.cpu(nodes);
      work.run();
      cpu.put(step, Vitals.cpu(nodes).minus(before));
    }

    void weigh() {
      heapBytes = heap() - heapBytesBefore;
    }

    private long heap() {
      return nodes.stream().mapToLong(node -> Vitals.of(node).heapBytes()).sum();
    }

    @Override
    public String toString() {
      List<String> parts = new ArrayList<>();
      cpu.forEach((step, time) -> parts.add("%s %.2f s".formatted(step, time.toMillis() / 1e3)));
      return String.join(", ", parts) + ", heap %.1f MB".formatted(heapBytes / 1e6);
    }
  }
}
