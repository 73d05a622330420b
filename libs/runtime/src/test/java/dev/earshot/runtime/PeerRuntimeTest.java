package dev.earshot.runtime;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.rpc.GrpcStatuses;
import dev.earshot.rpc.InternalCallInterceptor;
import dev.earshot.rpc.tls.ClusterTls;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.runtime.access.AccessSettings;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.api.ResponseStream;
import dev.earshot.runtime.limit.RequestLimits;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.testing.fakes.FakeBootstrapDirectory;
import dev.earshot.testing.fakes.FakeSyncCache;
import dev.earshot.testing.fakes.LoopbackServer;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.wire.common.Peer;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.util.MutableHandlerRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Assembles peers from this module alone, as an application that embeds one would. */
class PeerRuntimeTest {
  private static final String CLUSTER = "test";
  private static final Caller CALLER = Caller.anonymous("test");

  /** It has no space directory, which the default space does without. */
  private final LoopbackServer services =
      new LoopbackServer(new FakeBootstrapDirectory(), new FakeSyncCache()).start();

  @AfterEach
  void stopServices() {
    services.close();
  }

  @Test
  void aMessageCrossesALinkBetweenTwoRuntimesAndStoppingEndsTheSubscription() throws Exception {
    var events = new RecordingStreamObserver<Event>();
    try (var first = new PlainPeer("first");
        var second = new PlainPeer("second")) {
      first.start();
      second.start();
      second.loop.execute(
          () ->
              second
                  .runtime
                  .messaging()
                  .subscribe(CALLER, SubscribeRequest.getDefaultInstance(), new EventSink(events)));
      assertThat(events.next().hasReady()).isTrue();

      var receipt = new CompletableFuture<PublishResponse>();
      var request =
          PublishRequest.newBuilder()
              .setMessage(Message.newBuilder().setTopic("greeting"))
              .setWait(true)
              .build();
      first.loop.execute(
          () ->
              first
                  .runtime
                  .messaging()
                  .publish(
                      CALLER,
                      request,
                      null,
                      ReplyCallback.of(receipt::complete, receipt::completeExceptionally)));

      assertThat(receipt.get(30, SECONDS).getDelivered()).isEqualTo(1);
      Event event = events.next();
      while (!event.hasMessage()) {
        event = events.next();
      }
      assertThat(event.getMessage().getTopic()).isEqualTo("greeting");
    }
    assertThat(events.end().getCode()).isEqualTo(Status.Code.UNAVAILABLE);
  }

  /** A runtime with its own thread, behind a grpc-java server on loopback. */
  private final class PlainPeer implements AutoCloseable {
    private final NioEventLoopGroup thread = new NioEventLoopGroup(1);
    private final SimpleMeterRegistry registry = new SimpleMeterRegistry();
    private final PeerEventLoop loop = new PeerEventLoop(thread.next(), registry);
    private final Server server;
    private final PeerRuntime runtime;

    PlainPeer(String name) throws IOException {
      // The runtime needs the port, so its service is added once the server has one.
      var handlers = new MutableHandlerRegistry();
      server =
          NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
              .bossEventLoopGroup(thread)
              .workerEventLoopGroup(thread)
              .channelType(NioServerSocketChannel.class)
              .executor(loop)
              .intercept(new InternalCallInterceptor(CLUSTER, ClusterTls.off()))
              .fallbackHandlerRegistry(handlers)
              .build()
              .start();
      Peer self =
          Peer.newBuilder()
              .setId(UUID.randomUUID().toString())
              .setName(name)
              .setAddress("127.0.0.1:" + server.getPort())
              .build();
      var settings =
          new RuntimeSettings(
              CLUSTER,
              services.address(),
              services.address(),
              services.address(),
              List.of(),
              Optional.empty(),
              NodeSettings.DEFAULTS,
              new AccessSettings(false, List.of()),
              new RequestLimits(10, 10, 10, 10, 1_000));
      runtime =
          new PeerRuntime(
              self, settings, loop, Runnable::run, ClusterTls.off(), SamplingTracer.OFF, registry);
      handlers.addService(runtime.linkService());
    }

    void start() {
      var ready = new CompletableFuture<Void>();
      runtime.start(() -> ready.complete(null));
      ready.orTimeout(30, SECONDS).join();
    }

    @Override
    public void close() {
      var stopped = new CompletableFuture<Void>();
      loop.execute(() -> runtime.stop(() -> stopped.complete(null)));
      try {
        stopped.orTimeout(30, SECONDS).join();
        assertThat(registry.counter("earshot.loop.failures").count()).isZero();
      } finally {
        server.shutdownNow();
        thread.shutdownGracefully(0, 0, SECONDS).syncUninterruptibly();
      }
    }
  }

  private record EventSink(RecordingStreamObserver<Event> events) implements ResponseStream<Event> {
    @Override
    public void watch(Runnable onReady, Runnable onGone) {}

    @Override
    public boolean isReady() {
      return true;
    }

    @Override
    public void send(List<Event> items) {
      items.forEach(events::onNext);
    }

    @Override
    public void keepAlive() {}

    @Override
    public void end(@Nullable Refusal reason) {
      if (reason == null) {
        events.onCompleted();
      } else {
        events.onError(GrpcStatuses.toStatus(reason));
      }
    }
  }
}
