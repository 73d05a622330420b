package dev.earshot.client;

import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** One channel to one peer. It is given up when it breaks, never reconnected. */
record Connection(InetSocketAddress socket, ManagedChannel channel) {
  private static final int MAX_INBOUND_BYTES = 16 << 20;

  static Connection to(InetSocketAddress socket, Executor executor) {
    return new Connection(
        socket,
        NettyChannelBuilder.forAddress(socket)
            .usePlaintext()
            .executor(executor)
            .disableRetry()
            .maxInboundMessageSize(MAX_INBOUND_BYTES)
            .build());
  }

  /** Connects, and tells whether the other side spoke HTTP/2 in time. A frozen process does not. */
  CompletableFuture<Boolean> handshake(Duration timeout) {
    CompletableFuture<Boolean> answered = new CompletableFuture<>();
    followUntilSettled(answered);
    return answered.completeOnTimeout(false, timeout.toMillis(), TimeUnit.MILLISECONDS);
  }

  boolean isUp() {
    return channel.getState(false) == ConnectivityState.READY;
  }

  private void followUntilSettled(CompletableFuture<Boolean> answered) {
    ConnectivityState state = channel.getState(true);
    switch (state) {
      case READY -> answered.complete(true);
      case TRANSIENT_FAILURE, SHUTDOWN -> answered.complete(false);
      case IDLE, CONNECTING ->
          channel.notifyWhenStateChanged(state, () -> followUntilSettled(answered));
    }
  }

  @Override
  public String toString() {
    return new Address(socket.getHostString(), socket.getPort()).toString();
  }
}
