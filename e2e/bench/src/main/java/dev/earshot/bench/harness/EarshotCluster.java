package dev.earshot.bench.harness;

import com.google.protobuf.Duration;
import com.google.protobuf.UnsafeByteOperations;
import dev.earshot.client.EarshotClient;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.SupportingService;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.Overflow;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Earshot as the benchmark runs it: peers and their three services, with the publisher on the first
 * peer.
 */
public final class EarshotCluster implements AutoCloseable {
  /** Long enough that nothing expires during a run, as nothing does in JetStream. */
  private static final Duration RETAIN = Duration.newBuilder().setSeconds(3_600).build();

  private final LocalCluster cluster;

  /** Starts the cluster. */
  public EarshotCluster(LocalCluster cluster) {
    this.cluster = cluster;
    cluster.service(SupportingService.SYNC_CACHE).property("earshot.cache.max-bytes", "64G");
    cluster.start();
  }

  public static LocalCluster.Builder settings() {
    return LocalCluster.builder().fullSpeed();
  }

  /** Creates a space with this topology, named after it, and connects clients to it. */
  public SystemUnderTest clients(String topology) {
    try (EarshotClient admin = connect(cluster.peer(0))) {
      admin.spaces().create(Space.newBuilder().setName(topology).setTopology(topology).build());
    }
    cluster.awaitOverlay(topology);
    return new Clients(topology, MessageVariety.ALIKE);
  }

  /** Connects clients to the space {@code default}. */
  public SystemUnderTest clients() {
    return clients(MessageVariety.ALIKE);
  }

  public SystemUnderTest clients(MessageVariety variety) {
    return new Clients("", variety);
  }

  public EarshotClient connect(ClusterProcess peer) {
    EarshotClient.Builder client = EarshotClient.builder(List.of(peer.address()));
    cluster.caFile().ifPresent(client::tls);
    return client.connect();
  }

  /** The most that any peer has had resident since it started. */
  public double peakResidentMib() {
    return cluster.peers().stream().mapToLong(EarshotCluster::peakKib).max().orElseThrow() / 1024.0;
  }

  /** The CPU time that the peers have used together since they started. */
  public long peerCpuNanos() {
    return cluster.peers().stream()
        .map(peer -> ProcessHandle.of(peer.pid()).orElseThrow().info().totalCpuDuration())
        .mapToLong(used -> used.orElseThrow().toNanos())
        .sum();
  }

  @Override
  public void close() {
    cluster.close();
  }

  private static long peakKib(ClusterProcess peer) {
    try {
      return Files.readAllLines(Path.of("/proc/" + peer.pid() + "/status")).stream()
          .filter(line -> line.startsWith("VmHWM:"))
          .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
          .sum();
    } catch (IOException e) {
      throw new UncheckedIOException("resident memory is read from Linux's /proc", e);
    }
  }

  private final class Clients implements SystemUnderTest {
    private final String space;
    private final MessageVariety variety;
    private final EarshotClient publisher = connect(cluster.peer(0));
    private final List<EarshotClient> clients = new ArrayList<>(List.of(publisher));
    private final List<CheckingSubscriber> subscribers = new ArrayList<>();
    private long published;

    Clients(String space, MessageVariety variety) {
      this.space = space;
      this.variety = variety;
      SubscribeRequest request =
          SubscribeRequest.newBuilder()
              .setSpace(space)
              .setTopic(MessageVariety.ROOT_TOPIC)
              .setOverflow(Overflow.OVERFLOW_BLOCK)
              .build();
      for (ClusterProcess peer : cluster.peers().subList(1, cluster.peers().size())) {
        CheckingSubscriber stats = new CheckingSubscriber();
        EarshotClient client = connect(peer);
        client.subscribe(request, event -> onEvent(stats, event));
        clients.add(client);
        subscribers.add(stats);
      }
    }

    @Override
    public void publish(byte[] payload) {
      // A refused message shows as a lost one.
      var unused = send(message(payload));
    }

    @Override
    public CompletableFuture<?> store(byte[] payload) {
      return send(message(payload).setRetain(RETAIN));
    }

    @Override
    public List<CheckingSubscriber> subscribers() {
      return subscribers;
    }

    @Override
    public void close() {
      clients.forEach(EarshotClient::close);
    }

    private CompletableFuture<?> send(Message.Builder message) {
      return publisher.publishAsync(
          PublishRequest.newBuilder().setSpace(space).setMessage(message).build());
    }

    private Message.Builder message(byte[] payload) {
      return variety.message(published++).setPayload(UnsafeByteOperations.unsafeWrap(payload));
    }

    private static void onEvent(CheckingSubscriber stats, Event event) {
      if (event.hasMessage()) {
        stats.take(event.getMessage().getPayload().asReadOnlyByteBuffer());
      } else if (event.hasGap()) {
        stats.fail("a gap: " + event.getGap().getDetail());
      }
    }
  }
}
