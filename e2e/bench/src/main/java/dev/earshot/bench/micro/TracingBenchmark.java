package dev.earshot.bench.micro;

import com.google.protobuf.ByteString;
import dev.earshot.bench.rig.EarshotCluster;
import dev.earshot.bench.rig.SpanSink;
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
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** A publish that waits for its receipt, through three real peers to two subscribers. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 8, time = 5)
@Measurement(iterations = 8, time = 2)
@Fork(value = 1, jvmArgsAppend = "-XX:+UseSerialGC")
@SuppressWarnings("NullAway.Init") // JMH calls start() first.
public class TracingBenchmark {
  private static final PublishRequest REQUEST =
      PublishRequest.newBuilder()
          .setMessage(Message.newBuilder().setPayload(ByteString.copyFrom(new byte[128])))
          .setWait(true)
          .build();

  /** The share that is sampled. With 0, tracing is off altogether. */
  @Param({"0", "0.01"})
  public double sampled;

  private final List<EarshotClient> clients = new ArrayList<>();
  private SpanSink collector;
  private EarshotCluster cluster;

  @Setup
  public void start() throws IOException {
    collector = new SpanSink();
    LocalCluster processes =
        EarshotCluster.settings()
            .peerJvmOptions(sampled == 0 ? List.of() : collector.peerOptions(sampled))
            .build();
    cluster = new EarshotCluster(processes);
    processes.peers().forEach(peer -> clients.add(cluster.connect(peer)));
    for (EarshotClient subscriber : clients.subList(1, clients.size())) {
      subscriber.subscribe(SubscribeRequest.getDefaultInstance(), event -> {});
    }
  }

  @Benchmark
  public PublishResponse publish() {
    PublishResponse receipt = clients.get(0).publish(REQUEST);
    if (!receipt.getComplete() || receipt.getDelivered() != clients.size() - 1) {
      throw new IllegalStateException("a subscriber was missed: " + receipt);
    }
    return receipt;
  }

  @TearDown
  public void stop() {
    clients.forEach(EarshotClient::close);
    cluster.close();
    collector.close();
    if (collector.wasUsed() != (sampled > 0)) {
      throw new IllegalStateException("spans were exported without tracing, or none with it");
    }
  }
}
