package dev.earshot.runtime.link;

import dev.earshot.overlay.host.Scheduler;
import dev.earshot.rpc.tls.TlsFailures;
import dev.earshot.wire.overlay.Greeting;
import dev.earshot.wire.overlay.LinkRequest;
import dev.earshot.wire.overlay.LinkResponse;
import dev.earshot.wire.overlay.LinkServiceGrpc;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.netty.channel.ConnectTimeoutException;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import java.net.ConnectException;

/**
 * One attempt to stream to a peer. It has a gRPC channel of its own, so it never waits out gRPC's
 * reconnect backoff.
 */
final class LinkStream extends ClientCall.Listener<LinkResponse> {
  /** A frozen process still accepts connections, and then says nothing. */
  private static final long GREETING_MILLIS = 5_000;

  /** Receives a stream's events, always in a later task. */
  interface Owner {
    /** The right peer has answered. */
    void opened();

    void writable();

    /**
     * Called once. {@code gone} must be proof that the peer no longer runs, never mere silence, as
     * the protocols then stop waiting for it.
     */
    void ended(Status status, boolean gone);
  }

  private final ManagedChannel channel;
  private final ClientCall<LinkRequest, LinkResponse> call;
  private final Owner owner;
  private final Scheduler.Timer greetingDeadline;
  private boolean greeted;
  private boolean finishing;

  LinkStream(ManagedChannel channel, Scheduler scheduler, Owner owner) {
    this.channel = channel;
    this.owner = owner;
    call = channel.newCall(LinkServiceGrpc.getLinkMethod(), CallOptions.DEFAULT);
    greetingDeadline = scheduler.schedule(GREETING_MILLIS, () -> abort("no answer"));
  }

  void greet(Greeting greeting) {
    call.start(this, new Metadata());
    call.request(1);
    call.sendMessage(LinkRequest.newBuilder().setGreeting(greeting).build());
  }

  boolean isWritable() {
    return greeted && !finishing && call.isReady();
  }

  void write(LinkRequest batch) {
    call.sendMessage(batch);
  }

  /** Ends the stream once the other side has read everything. */
  void finish() {
    if (!finishing) {
      finishing = true;
      call.halfClose();
    }
  }

  void abort(String why) {
    finishing = true;
    call.cancel(why, null);
  }

  @Override
  public void onMessage(LinkResponse response) {
    greeted = true;
    greetingDeadline.cancel();
    owner.opened();
  }

  @Override
  public void onReady() {
    owner.writable();
  }

  @Override
  public void onClose(Status status, Metadata trailers) {
    greetingDeadline.cancel();
    channel.shutdownNow();
    owner.ended(status, !greeted && provesGone(status));
  }

  /** Whether a failed dial was refused, or reached something other than the peer. */
  static boolean provesGone(Status status) {
    // A TLS failure proves nothing: the right peer fails the handshake too if a certificate is
    // wrong.
    if (TlsFailures.explain(status).isPresent()) {
      return false;
    }
    Throwable cause = status.getCause();
    return switch (status.getCode()) {
      case FAILED_PRECONDITION, UNIMPLEMENTED -> true;
      case UNAVAILABLE ->
          cause instanceof ConnectException && !(cause instanceof ConnectTimeoutException);
      // What answered does not speak HTTP/2, or does not speak gRPC.
      case INTERNAL, UNKNOWN ->
          (cause instanceof Http2Exception http2 && http2.error() == Http2Error.PROTOCOL_ERROR)
              || String.valueOf(status.getDescription()).contains("invalid content-type");
      default -> false;
    };
  }
}
