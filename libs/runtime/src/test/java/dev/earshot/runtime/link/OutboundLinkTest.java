package dev.earshot.runtime.link;

import static dev.earshot.runtime.link.FrameQueueTest.heartbeat;
import static dev.earshot.runtime.link.FrameQueueTest.wave;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.rpc.tls.ClusterTls;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.remote.GrpcChannels;
import dev.earshot.testing.fakes.FakePeer;
import dev.earshot.testing.fakes.LoopbackServer;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.SpaceFrame;
import io.grpc.Status;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.ConnectTimeoutException;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import java.net.InetAddress;
import java.net.NoRouteToHostException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.Collections;
import java.util.List;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class OutboundLinkTest implements LinkListener {
  private final NioEventLoopGroup threads = new NioEventLoopGroup(1);
  private final SimpleMeterRegistry registry = new SimpleMeterRegistry();
  private final PeerEventLoop loop = new PeerEventLoop(threads.next(), registry);
  private final FakePeer far = new FakePeer();
  private final LoopbackServer server = new LoopbackServer(far).start();
  private final RecordingStreamObserver<String> news = new RecordingStreamObserver<>();
  private OutboundLink link;

  @AfterEach
  void stop() throws InterruptedException {
    server.close();
    threads.shutdownGracefully(0, 0, SECONDS).sync();
    assertThat(registry.counter("earshot.loop.failures").count()).isZero();
  }

  @Test
  void aBrokenStreamIsReportedAndTheNextFrameRedials() throws Exception {
    open(FakePeer.ID, server.address());
    var first = far.accept();
    assertThat(far.frames.next()).isEqualTo(heartbeat(0));

    first.onError(Status.ABORTED.asRuntimeException());
    assertThat(news.next()).isEqualTo("reset");
    send(List.of(heartbeat(1)));

    far.accept();
    assertThat(far.frames.next()).isEqualTo(heartbeat(1));
    assertThat(registry.counter("earshot.link.opened").count()).isEqualTo(2);
  }

  @Test
  void aStalledReaderOverflowsTheQueueButNotAheadOfAHeartbeat() throws Exception {
    open(FakePeer.ID, server.address());
    var stalled = far.links.next();

    send(Collections.nCopies(90, wave(1, 1 << 20)));
    assertThat(news.next()).isEqualTo("reset");
    send(List.of(heartbeat(1)));
    threads.submit(() -> {}).sync();
    stalled.request(Integer.MAX_VALUE);

    int framesAhead = 0;
    while (!far.frames.next().equals(heartbeat(1))) {
      framesAhead++;
    }
    assertThat(framesAhead).isLessThan(10);
    assertThat(registry.counter("earshot.link.reset").count()).isOne();
  }

  @Test
  void closingDeliversWhatIsQueued() throws Exception {
    open(FakePeer.ID, server.address());
    far.accept();
    far.frames.next();

    loop.execute(
        () -> {
          link.send(wave(1, 10));
          link.close();
        });

    assertThat(far.frames.next()).isEqualTo(wave(1, 10));
    assertThat(far.frames.end().isOk()).isTrue();
  }

  @Test
  void aPeerWithoutAnAddressIsGone() throws Exception {
    open(FakePeer.ID, "");

    assertThat(news.next()).isEqualTo("gone");
  }

  @Test
  void aRefusedConnectionIsGone() throws Exception {
    server.close();
    open(FakePeer.ID, server.address());

    assertThat(news.next()).isEqualTo("gone");
  }

  @Test
  void anotherPeerAtTheAddressIsGone() throws Exception {
    open("former", server.address());

    assertThat(news.next()).isEqualTo("gone");
  }

  @Test
  void anotherGrpcServiceAtTheAddressIsGone() throws Exception {
    try (var other = new LoopbackServer().start()) {
      open(FakePeer.ID, other.address());

      assertThat(news.next()).isEqualTo("gone");
    }
  }

  @Test
  void aWebServerAtTheAddressIsGone() throws Exception {
    try (var listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      open(FakePeer.ID, "127.0.0.1:" + listener.getLocalPort());
      try (Socket socket = listener.accept()) {
        socket.getOutputStream().write("HTTP/1.1 400 Bad Request\r\n\r\n".getBytes(UTF_8));

        assertThat(news.next()).isEqualTo("gone");
      }
    }
  }

  @Test
  @Tag("slow")
  void aFrozenProcessIsNotGone() throws Exception {
    try (var frozen = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      open(FakePeer.ID, "127.0.0.1:" + frozen.getLocalPort());

      assertThat(news.next()).isEqualTo("reset");
    }
  }

  @Test
  void anUnreachableAddressIsNotGone() {
    assertThat(
            List.of(
                new ConnectTimeoutException(),
                new NoRouteToHostException(),
                new UnknownHostException()))
        .noneMatch(cause -> LinkStream.provesGone(Status.UNAVAILABLE.withCause(cause)));
  }

  @Test
  void aFailureOfTlsIsNotGone() {
    var alert = new SSLHandshakeException("Received fatal alert: certificate_unknown");

    assertThat(
            List.of(
                Status.UNAVAILABLE.withCause(alert),
                Status.INTERNAL.withCause(new Http2Exception(Http2Error.PROTOCOL_ERROR, "", alert)),
                Status.INTERNAL.withCause(new Http2Exception(Http2Error.STREAM_CLOSED)),
                Status.UNAUTHENTICATED,
                Status.PERMISSION_DENIED))
        .noneMatch(LinkStream::provesGone);
  }

  private void open(String id, String address) {
    Peer self = Peer.newBuilder().setId("near").build();
    Peer to = Peer.newBuilder().setId(id).setAddress(address).build();
    link =
        new OutboundLink(
            self,
            to,
            loop,
            new GrpcChannels(loop, "test", ClusterTls.off()),
            new LinkEventReporter(this, registry));
    send(List.of(heartbeat(0)));
  }

  private void send(List<SpaceFrame> frames) {
    loop.execute(() -> frames.forEach(link::send));
  }

  @Override
  public boolean receive(Peer from, SpaceFrame frame) {
    throw new AssertionError("a link carries frames one way");
  }

  @Override
  public void linkReset(String peerId) {
    news.onNext("reset");
  }

  @Override
  public void peerGone(String peerId) {
    news.onNext("gone");
  }
}
