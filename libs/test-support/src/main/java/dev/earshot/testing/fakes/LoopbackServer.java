package dev.earshot.testing.fakes;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.awaitility.Awaitility.await;

import dev.earshot.model.Refusal;
import dev.earshot.rpc.GrpcStatuses;
import io.grpc.BindableService;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A gRPC server that can go down and come back on the same port. */
public final class LoopbackServer implements AutoCloseable {
  private final List<BindableService> services;
  private @Nullable Server server;
  private int port;

  public LoopbackServer(BindableService... services) {
    this.services = List.of(services);
  }

  public LoopbackServer start() {
    var builder =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
            .permitKeepAliveTime(1, SECONDS)
            .permitKeepAliveWithoutCalls(true);
    services.forEach(builder::addService);
    try {
      server = builder.build().start();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    port = server.getPort();
    return this;
  }

  public String address() {
    return "127.0.0.1:" + port;
  }

  public void whileDown(Runnable test) {
    close();
    try {
      test.run();
    } finally {
      start();
    }
  }

  @Override
  public void close() {
    if (server != null) {
      server.shutdownNow();
      await().until(server::isTerminated);
    }
  }

  static <R> void answer(StreamObserver<R> observer, Supplier<R> response) {
    try {
      observer.onNext(response.get());
      observer.onCompleted();
    } catch (Refusal refusal) {
      observer.onError(GrpcStatuses.toStatus(refusal));
    }
  }
}
