package dev.earshot.peer.trace;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.host.Transport;
import dev.earshot.peer.testing.RecordedTraces;
import dev.earshot.wire.bootstrap.BootstrapServiceGrpc;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Heartbeat;
import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.NettyChannelBuilder;
import io.opentelemetry.sdk.trace.data.SpanData;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;

class JoinTraceTest {
  private static final Peer OTHER = Peer.newBuilder().setName("other").build();
  private static final Frame TOPOLOGY = Frame.newBuilder().setTopology(ByteString.EMPTY).build();

  private final RecordedTraces recorded = new RecordedTraces();
  private final List<Frame> sent = new ArrayList<>();
  private final JoinTrace joins = new JoinTrace(recorded.withRatio(0.001), "default", () -> 0);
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
    List<SpanData> spans = recorded.spans();
    assertThat(spans).map(SpanData::getName).containsExactly("join default", "handshake default");
    assertThat(spans.get(1).getParentSpanId()).isEqualTo(spans.get(0).getSpanId());
    assertThat(sent.get(2).getTraceContext().getTraceparent()).contains(spans.get(1).getSpanId());
  }

  @Test
  void aRatioOfZeroTracesNoJoin() {
    JoinTrace untraced = new JoinTrace(recorded.withRatio(0), "default", () -> 0);
    untraced.begin("hypercube");
    untraced.over(links).send(OTHER, TOPOLOGY);
    untraced.end(null);

    assertThat(sent).containsExactly(TOPOLOGY);
    assertThat(recorded.spans()).isEmpty();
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

    assertThat(recorded.spans()).hasSize(JoinTrace.MAX_FAILED_CALLS);
    assertThat(sent)
        .filteredOn(Frame::hasTraceContext)
        .hasSize(JoinTrace.MAX_STEPS - JoinTrace.MAX_FAILED_CALLS);
  }

  @Test
  void anEndlessChainOfReactionsIsCutOff() {
    joins.begin("hypercube");
    links.send(OTHER, TOPOLOGY);
    joins.end(null);
    for (int i = 0; i <= JoinTrace.HANDSHAKES_PER_MINUTE; i++) {
      assertThat(sent.get(i).hasTraceContext()).isTrue();
      joins.receive(OTHER, sent.get(i), "token", () -> links.send(OTHER, TOPOLOGY));
    }

    assertThat(sent).last().isEqualTo(TOPOLOGY);
  }
}
