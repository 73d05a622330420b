package dev.earshot.client;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ClientStreamTracer;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;

/**
 * One attempt at a gRPC call. It records whether the request was sent and whether the peer ended
 * the call, which decides whether a retry is safe.
 */
final class CallAttempt extends ClientStreamTracer.Factory {

  /** The trailer by which a peer says that a supporting service, such as the cache, is down. */
  static final Metadata.Key<String> MISSING_SERVICE =
      Metadata.Key.of("earshot-missing-service", Metadata.ASCII_STRING_MARSHALLER);

  private final PeerConnection connection;
  private volatile boolean sent;
  private volatile boolean endedByPeer;
  private volatile boolean serviceIsDown;

  CallAttempt(PeerConnection connection) {
    this.connection = connection;
  }

  PeerConnection connection() {
    return connection;
  }

  <Q, R> ClientCall<Q, R> newCall(MethodDescriptor<Q, R> method, CallOptions options) {
    // A caller's context, such as that of a gRPC request it serves, must not end a shared stream.
    Context previous = Context.ROOT.attach();
    try {
      return connection.channel().newCall(method, options.withStreamTracerFactory(this));
    } finally {
      Context.ROOT.detach(previous);
    }
  }

  CallFailure failure(Status status) {
    if (endedByPeer) {
      return CallFailure.ofPeer(status, serviceIsDown, connection);
    }
    return new CallFailure(
        status,
        sent ? CallFailure.Kind.OUTCOME_UNKNOWN : CallFailure.Kind.NOT_PROCESSED,
        connection);
  }

  @Override
  public ClientStreamTracer newClientStreamTracer(
      ClientStreamTracer.StreamInfo info, Metadata headers) {
    return new ClientStreamTracer() {
      @Override
      public void outboundHeaders() {
        sent = true;
      }

      @Override
      public void inboundTrailers(Metadata trailers) {
        serviceIsDown = trailers.containsKey(MISSING_SERVICE);
        endedByPeer = true;
      }
    };
  }
}
