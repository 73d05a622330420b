package dev.earshot.runtime.trace;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.host.Transport;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.wire.bootstrap.BootstrapServiceGrpc;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Heartbeat;
import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.NettyChannelBuilder;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;

class JoinTracerTest {
  private static final Peer OTHER = Peer.newBuilder().setName("other").build();
  private static final Frame TOPOLOGY = Frame.newBuilder().setTopology(ByteString.EMPTY).build();

  private final InMemorySpanExporter recorded = InMemorySpanExporter.create();
  private final List<Frame> sent = new ArrayList<>();
  private final JoinTracer joins = new JoinTracer(tracerWithRatio(0.001), "default", () -> 0);
  private final Transport links = joins.over((to, frame) -> sent.add(frame));

  @Test
  void onlyAJoinsTopologyFramesAndTheReactionsToThemAreTraced() {
    joins.begin("hypercube");
    links.send(OTHER, TOPOLOGY);
    links.send(OTHER, Frame.newBuilder().setHeartbeat(Heartbeat.getDefaultInstance()).build());
    joins.end(null);
    joins.receive(OTHER, sent.get(0), "seek", () -> links.send(OTHER, TOPOLOGY));
    links.send(OTHER, TOPOLOGY);

    assertThat(sent).map(Frame::hasTraceContext).containsExactly(true, false, true, false);
    List<SpanData> spans = recorded.getFinishedSpanItems();
    assertThat(spans).map(SpanData::getName).containsExactly("join default", "handshake default");
    assertThat(spans.get(1).getParentSpanId()).isEqualTo(spans.get(0).getSpanId());
    assertThat(sent.get(2).getTraceContext().getTraceparent()).contains(spans.get(1).getSpanId());
  }

  @Test
  void aRatioOfZeroTracesNoJoin() {
    JoinTracer untraced = new JoinTracer(tracerWithRatio(0), "default", () -> 0);
    untraced.begin("hypercube");
    untraced.over(links).send(OTHER, TOPOLOGY);
    untraced.end(null);

    assertThat(sent).containsExactly(TOPOLOGY);
    assertThat(recorded.getFinishedSpanItems()).isEmpty();
  }

  @Test
  void aJoinThatNeverEndsHasABoundedTrace() {
    // Closed before it has dialled, so every call fails at once.
    ManagedChannel down =
        NettyChannelBuilder.forAddress("127.0.0.1", 1).usePlaintext().build().shutdownNow();
    var directory = BootstrapServiceGrpc.newBlockingStub(joins.through(down));
    joins.begin("hypercube");
    for (int i = 0; i < 200; i++) {
      Assertions.assertThrows(
          StatusRuntimeException.class, () -> directory.enter(EnterRequest.getDefaultInstance()));
      links.send(OTHER, TOPOLOGY);
    }

    assertThat(recorded.getFinishedSpanItems()).hasSize(JoinTracer.MAX_FAILED_CALLS);
    assertThat(sent)
        .filteredOn(Frame::hasTraceContext)
        .hasSize(JoinTracer.MAX_STEPS - JoinTracer.MAX_FAILED_CALLS);
  }

  @Test
  void anEndlessChainOfReactionsIsCutOff() {
    joins.begin("hypercube");
    links.send(OTHER, TOPOLOGY);
    joins.end(null);
    for (int i = 0; i <= JoinTracer.HANDSHAKES_PER_MINUTE; i++) {
      assertThat(sent.get(i).hasTraceContext()).isTrue();
      joins.receive(OTHER, sent.get(i), "token", () -> links.send(OTHER, TOPOLOGY));
    }

    assertThat(sent).last().isEqualTo(TOPOLOGY);
  }

  private SamplingTracer tracerWithRatio(double ratio) {
    var provider =
        SdkTracerProvider.builder().addSpanProcessor(SimpleSpanProcessor.create(recorded));
    return new SamplingTracer(provider.build(), ratio);
  }
}
