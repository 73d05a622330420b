package dev.earshot.client;

import dev.earshot.v1.ListSpacesRequest;
import dev.earshot.v1.SpaceServiceGrpc;
import io.grpc.CallOptions;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.shaded.io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.grpc.netty.shaded.io.netty.channel.WriteBufferWaterMark;
import io.grpc.stub.ClientCalls;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** One channel to one peer. It is given up when it breaks, never reconnected. */
record PeerConnection(InetSocketAddress socket, ManagedChannel channel) {
  private static final int MAX_INBOUND_BYTES = 16 << 20;

  /**
   * HTTP/2's flow-control window. gRPC's automatic sizing would cost a ping after each response.
   */
  private static final int WINDOW_BYTES = 1 << 20;

  /** Lets one system call move a whole batch. Netty's defaults stop at 64 KiB. */
  private static final int SOCKET_CALL_BYTES = 512 << 10;

  static PeerConnection to(
      InetSocketAddress socket, ConnectionSecurity security, Executor executor) {
    return new PeerConnection(
        socket,
        security
            .channel(socket)
            .executor(executor)
            .flowControlWindow(WINDOW_BYTES)
            .withOption(
                ChannelOption.WRITE_BUFFER_WATER_MARK,
                new WriteBufferWaterMark(SOCKET_CALL_BYTES / 2, SOCKET_CALL_BYTES))
            .withOption(
                ChannelOption.RCVBUF_ALLOCATOR,
                new AdaptiveRecvByteBufAllocator(64, 2 << 10, SOCKET_CALL_BYTES))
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

  /** Why the handshake failed. gRPC tells that only to a call, which fails without being sent. */
  Status failure() {
    if (channel.getState(false) != ConnectivityState.TRANSIENT_FAILURE) {
      return Status.DEADLINE_EXCEEDED;
    }
    try {
      ClientCalls.blockingUnaryCall(
          channel,
          SpaceServiceGrpc.getListSpacesMethod(),
          CallOptions.DEFAULT.withDeadlineAfter(1, TimeUnit.SECONDS),
          ListSpacesRequest.getDefaultInstance());
      return Status.OK;
    } catch (StatusRuntimeException e) {
      return e.getStatus();
    }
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
    return new PeerAddress(socket.getHostString(), socket.getPort()).toString();
  }
}
