package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.ResourceUsage;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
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
@Tag("scale")
class ScaleIT {
  private static final int FACTOR = 10;

  /** Linear work would cost 10 times as much, and quadratic work 100 times. The rest is noise. */
  private static final int MOST_CPU_GROWTH = 15;

  private static final int MOST_HEAP_GROWTH = 11;
  private static final int TOPICS = 100;
  private static final int CLIENTS = 10;
  private static final int CALLS_AT_ONCE = 200;

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  /** The property {@code earshot.topology} says on which. */
  @Test
  void subscriptionsOnOnePeer() {
    SpaceFixture fixture = start(2);
    String topology = System.getProperty("earshot.topology", Topologies.DEFAULT);
    fixture
        .on(1)
        .spaces()
        .create(Space.newBuilder().setName("crowd").setTopology(topology).build());
    compare(10_000, count -> subscriptions(fixture.inSpace("crowd"), count));
  }

  @Test
  void spaces() {
    SpaceFixture fixture = start(3);
    compare(20, count -> spaces(fixture, count));
  }

  private SpaceFixture start(int peers) {
    // With a small young generation, the usual size pays for its share of collections too.
    List<String> heap = List.of("-Xms1500m", "-Xmx1500m", "-Xmn64m");
    return rig.start(rig.ownCluster(LocalCluster.builder().peers(peers).peerJvmOptions(heap)));
  }

  private void compare(int usual, IntFunction<Cost> work) {
    // Once to load classes and compile them.
    var unused = work.apply(usual);
    Cost small = work.apply(usual);
    Cost large = work.apply(FACTOR * usual);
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

  /** Each has a filter of its own. The cost is that of their peer. */
  private static Cost subscriptions(SpaceFixture fixture, int count) {
    ClusterProcess peer = fixture.peer(0);
    List<EarshotClient> clients =
        IntStream.range(0, CLIENTS).mapToObj(i -> fixture.roamingFrom(peer)).toList();
    AtomicLong received = new AtomicLong();
    Cost cost = new Cost(List.of(peer));
    cost.measure(
        "subscribe",
        () ->
            inParallel(
                count,
                i ->
                    clients
                        .get(i % CLIENTS)
                        .subscribe(
                            SubscribeRequest.newBuilder()
                                .setSpace(fixture.space())
                                .setTopic("orders." + i % TOPICS)
                                .addAttributes("region=" + i % 7)
                                .setFilter("customer = " + i + " or urgent exists")
                                .build(),
                            event -> received.addAndGet(event.hasMessage() ? 1 : 0))));
    cost.measureHeap();
    Value yes = Value.newBuilder().setBoolValue(true).build();
    cost.measure(
        "a message to each",
        () -> {
          List<CompletableFuture<?>> sent = new ArrayList<>();
          for (int i = 0; i < count; i++) {
            Value customer = Value.newBuilder().setIntValue(i).build();
            var draft = live().setTopic("orders." + i % TOPICS).putFields("customer", customer);
            sent.add(fixture.publish(fixture.on(1), draft));
          }
          sent.forEach(CompletableFuture::join);
          await("the messages").until(() -> received.get() == count);
        });
    cost.measure(
        "a message to all",
        () -> {
          for (int topic = 0; topic < TOPICS; topic++) {
            var draft = live().setTopic("orders." + topic).putFields("urgent", yes);
            fixture.assertReaches(count / TOPICS, fixture.on(1), draft);
          }
          await("the messages").until(() -> received.get() == 2L * count);
        });
    cost.measure(
        "close",
        () -> {
          clients.forEach(EarshotClient::close);
          // A peer that is busy with this may be late with its metrics.
          await("the subscriptions to end")
              .ignoreExceptions()
              .pollInterval(Duration.ofMillis(500))
              .until(() -> Http.metric(List.of(peer), "earshot_subscriptions") == 0);
        });
    return cost;
  }

  /** They take the topologies in turn. The cost is that of all the processes. */
  private static Cost spaces(SpaceFixture fixture, int count) {
    List<String> names = IntStream.range(0, count).mapToObj(i -> "space-" + i).toList();
    List<String> topologies = Topologies.names();
    Cost cost = new Cost(fixture.cluster().processes());
    cost.measure(
        "create",
        () -> {
          for (int i = 0; i < count; i++) {
            String topology = topologies.get(i % topologies.size());
            Space space = Space.newBuilder().setName(names.get(i)).setTopology(topology).build();
            fixture.on(0).spaces().create(space);
          }
        });
    List<SpaceFixture> fixtures = names.stream().map(fixture::inSpace).toList();
    EarshotClient subscriber = fixture.roamingFrom(fixture.peer(1));
    cost.measure(
        "use",
        () ->
            inParallel(
                count,
                i -> {
                  fixtures.get(i).subscribe(subscriber);
                  fixtures.get(i).assertReaches(1, fixture.on(0), live());
                  fixtures.get(i).settle();
                }));
    cost.measure("idle", () -> await("10 s").pollDelay(Duration.ofSeconds(10)).until(() -> true));
    cost.measureHeap();
    subscriber.close();
    cost.measure("delete", () -> names.forEach(fixture.on(0).spaces()::delete));
    assertThat(fixture.on(0).spaces().list("", true).getSpacesList()).hasSize(1);
    return cost;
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
  private static final class Cost {
    final Map<String, Duration> cpu = new LinkedHashMap<>();
    private final List<ClusterProcess> processes;
    private final long heapBytesBefore;
    long heapBytes;

    Cost(List<ClusterProcess> processes) {
      this.processes = processes;
      this.heapBytesBefore = heap();
    }

    void measure(String step, Runnable work) {
      Duration before = ResourceUsage.cpu(processes);
      work.run();
      cpu.put(step, ResourceUsage.cpu(processes).minus(before));
    }

    void measureHeap() {
      heapBytes = heap() - heapBytesBefore;
    }

    private long heap() {
      return processes.stream().mapToLong(process -> ResourceUsage.of(process).heapBytes()).sum();
    }

    @Override
    public String toString() {
      List<String> parts = new ArrayList<>();
      cpu.forEach((step, time) -> parts.add("%s %.2f s".formatted(step, time.toMillis() / 1e3)));
      return String.join(", ", parts) + ", heap %.1f MB".formatted(heapBytes / 1e6);
    }
  }
}
