package dev.earshot.peer.grpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.earshot.peer.testing.PeerFixture;
import dev.earshot.rpc.ProtocolHeaders;
import dev.earshot.testing.fakes.FakePeer;
import dev.earshot.testing.fakes.LoopbackServer;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Greeting;
import dev.earshot.wire.overlay.Heartbeat;
import dev.earshot.wire.overlay.LinkRequest;
import dev.earshot.wire.overlay.LinkResponse;
import dev.earshot.wire.overlay.LinkServiceGrpc;
import dev.earshot.wire.overlay.SpaceFrame;
import io.grpc.Status.Code;
import io.grpc.stub.StreamObserver;
import io.quarkus.test.junit.QuarkusTest;
import jakarta.inject.Inject;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

@QuarkusTest
class PeerLinkGrpcServiceTest extends PeerFixture {
  private static final String RESETS = "earshot_link_reset_total";

  @Inject Peer self;

  private final FakePeer far = new FakePeer();
  private final LoopbackServer server = new LoopbackServer(far);

  @BeforeEach
  void start() {
    server.start();
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void onlyTheRightClusterAndIdentityGetAFrameThrough() throws Exception {
    var foreign = new RecordingStreamObserver<LinkResponse>();
    var mistaken = new RecordingStreamObserver<LinkResponse>();
    var right = new RecordingStreamObserver<LinkResponse>();

    link("other", self.getId(), "foreign", foreign);
    link("earshot", "a former peer", "mistaken", mistaken);
    assertThat(foreign.end().getCode()).isEqualTo(Code.FAILED_PRECONDITION);
    assertThat(mistaken.end().getCode()).isEqualTo(Code.FAILED_PRECONDITION);
    link("earshot", self.getId(), "right", right).onCompleted();

    far.accept();
    SpaceFrame answer = far.frames.next();
    assertThat(answer.getSpace().getName()).isEqualTo("right");
    assertThat(answer.getFrame().hasAbsent()).isTrue();
    assertThat(right.end().isOk()).isTrue();
  }

  @Test
  void aLinkStartsWithAGreeting() throws Exception {
    var responses = new RecordingStreamObserver<LinkResponse>();

    stub("earshot").link(responses).onNext(LinkRequest.getDefaultInstance());

    assertThat(responses.end().getCode()).isEqualTo(Code.INVALID_ARGUMENT);
  }

  @Test
  void aReplacedOrBrokenLinkIsAReset() throws Exception {
    var older = new RecordingStreamObserver<LinkResponse>();
    var newer = new RecordingStreamObserver<LinkResponse>();
    stub("earshot").link(older).onNext(greeting(self.getId()).build());
    older.next();
    double before = metric(RESETS);

    var link = stub("earshot").link(newer);
    link.onNext(greeting(self.getId()).build());
    newer.next();
    assertThat(older.end().getCode()).isEqualTo(Code.ABORTED);
    link.onError(new IllegalStateException("broken"));

    await().until(() -> metric(RESETS) >= before + 2);
  }

  /** Sends a frame for a space that the peer is not in, which it answers if it takes the frame. */
  private StreamObserver<LinkRequest> link(
      String cluster,
      String expectedId,
      String space,
      RecordingStreamObserver<LinkResponse> responses) {
    var frame =
        SpaceFrame.newBuilder()
            .setFrame(Frame.newBuilder().setHeartbeat(Heartbeat.newBuilder().setSentAt(1)))
            .setSpace(SpaceId.newBuilder().setName(space));
    StreamObserver<LinkRequest> link = stub(cluster).link(responses);
    link.onNext(greeting(expectedId).addFrames(frame).build());
    return link;
  }

  private LinkRequest.Builder greeting(String expectedId) {
    Peer from = Peer.newBuilder().setId(FakePeer.ID).setAddress(server.address()).build();
    return LinkRequest.newBuilder()
        .setGreeting(Greeting.newBuilder().setFrom(from).setExpectedPeerId(expectedId));
  }

  private LinkServiceGrpc.LinkServiceStub stub(String cluster) {
    return LinkServiceGrpc.newStub(channel)
        .withInterceptors(ProtocolHeaders.clientInterceptor(cluster));
  }
}
