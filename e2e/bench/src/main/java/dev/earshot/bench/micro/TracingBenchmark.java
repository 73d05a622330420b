package dev.earshot.bench.micro;

import com.google.protobuf.ByteString;
import dev.earshot.bench.harness.DiscardingSpanCollector;
import dev.earshot.bench.harness.EarshotCluster;
import dev.earshot.client.EarshotClient;
import dev.earshot.local.LocalCluster;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.SubscribeRequest;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Times a publish that waits for its receipt, through three real peers to two subscribers. A
 * cluster without tracing and one that samples 1% take turns, since the machine's speed drifts by
 * more than they differ. Spans may be exported during either's turn, so the peers' CPU time is
 * reported too.
 */
@State(Scope.Thread)
@AuxCounters(AuxCounters.Type.EVENTS)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 15, time = 10)
@Measurement(iterations = 1, time = 30) // JMH would add up the counters of several.
@Fork(value = 1, jvmArgsAppend = "-XX:+UseSerialGC")
@SuppressWarnings("NullAway.Init") // JMH calls start() first.
public class TracingBenchmark {
  private static final double SAMPLED = 0.01;
  private static final int PUBLISHES_PER_TURN = 200;
  private static final PublishRequest REQUEST =
      PublishRequest.newBuilder()
          .setMessage(Message.newBuilder().setPayload(ByteString.copyFrom(new byte[128])))
          .setWait(true)
          .build();

  private DiscardingSpanCollector collector;
  private MeasuredCluster off;
  private MeasuredCluster traced;

  @Setup
  public void start() throws IOException {
    collector = new DiscardingSpanCollector();
    off = new MeasuredCluster(List.of());
    traced = new MeasuredCluster(collector.peerOptions(SAMPLED));
  }

  @Setup(Level.Iteration)
  public void reset() {
    off.reset();
    traced.reset();
  }

  @Benchmark
  public void publish() {
    off.takeTurn();
    traced.takeTurn();
  }

  public double microsOff() {
    return off.micros();
  }

  public double microsTraced() {
    return traced.micros();
  }

  public double peerCpuMicrosOff() {
    return off.peerCpuMicros();
  }

  public double peerCpuMicrosTraced() {
    return traced.peerCpuMicros();
  }

  /** JMH reads the counters only once the clusters have stopped. */
  @TearDown(Level.Iteration)
  public void readCpuTime() {
    off.readCpuTime();
    traced.readCpuTime();
  }

  @TearDown
  public void stop() {
    off.close();
    traced.close();
    collector.close();
    if (!collector.wasUsed()) {
      throw new IllegalStateException("no span was exported");
    }
  }

  /** One of the two clusters, and what its publishes have taken. */
  private static final class MeasuredCluster {
    private final List<EarshotClient> clients = new ArrayList<>();
    private final EarshotCluster cluster;
    private long publishes;
    private long nanos;
    private long cpuNanosAtReset;
    private long cpuNanos;

    MeasuredCluster(List<String> peerOptions) {
      LocalCluster processes = EarshotCluster.settings().peerJvmOptions(peerOptions).build();
      cluster = new EarshotCluster(processes);
      processes.peers().forEach(peer -> clients.add(cluster.connect(peer)));
      for (EarshotClient subscriber : clients.subList(1, clients.size())) {
        subscriber.subscribe(SubscribeRequest.getDefaultInstance(), event -> {});
      }
    }

    void reset() {
      publishes = 0;
      nanos = 0;
      cpuNanosAtReset = cluster.peerCpuNanos();
    }

    void takeTurn() {
      long began = System.nanoTime();
      for (int i = 0; i < PUBLISHES_PER_TURN; i++) {
        PublishResponse receipt = clients.get(0).publish(REQUEST);
        if (!receipt.getComplete() || receipt.getDelivered() != clients.size() - 1) {
          throw new IllegalStateException("a subscriber was missed: " + receipt);
        }
      }
      nanos += System.nanoTime() - began;
      publishes += PUBLISHES_PER_TURN;
    }

    void readCpuTime() {
      cpuNanos = cluster.peerCpuNanos() - cpuNanosAtReset;
    }

    double micros() {
      return nanos / 1e3 / publishes;
    }

    double peerCpuMicros() {
      return cpuNanos / 1e3 / publishes;
    }

    void close() {
      clients.forEach(EarshotClient::close);
      cluster.close();
    }
  }
}
