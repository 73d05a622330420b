package dev.earshot.peer.grpc;

import com.google.protobuf.MessageLite;
import dev.earshot.model.Refusal;
import dev.earshot.rpc.GrpcStatuses;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerResponse;

/** A call that ends exactly once for its service, and ignores what is written after that. */
final class CloseOnceServerCall<Q, R> extends SimpleForwardingServerCall<Q, R>
    implements FlowControlledRequest.Call {
  private final FlowControlledRequest request;
  private Listener<Q> service = new Listener<>() {};
  private final Handler<Void> onDrain = drained -> service.onReady();
  private boolean closed;
  private boolean cancelled;

  CloseOnceServerCall(ServerCall<Q, R> call, FlowControlledRequest request) {
    super(call);
    this.request = request;
  }

  Listener<Q> start(ServerCallHandler<Q, R> next, Metadata headers) {
    request.attach(this);
    service = next.startCall(this, headers);
    return new SimpleForwardingServerCallListener<>(service) {
      @Override
      public void onCancel() {
        finished();
      }

      @Override
      public void onComplete() {
        if (!cancelled) {
          super.onComplete();
        }
      }
    };
  }

  @Override
  public void receive(byte[] message) {
    Q decoded;
    try {
      decoded = MessageCodec.decode(getMethodDescriptor(), message);
    } catch (Refusal malformed) {
      refuse(malformed);
      return;
    }
    if (isOpen()) {
      service.onMessage(decoded);
    }
  }

  @Override
  public void refuse(Refusal refusal) {
    if (isOpen()) {
      finished();
      StatusRuntimeException status = GrpcStatuses.toStatus(refusal);
      super.close(status.getStatus(), status.getTrailers());
    }
  }

  @Override
  public void finished() {
    if (isOpen()) {
      cancelled = true;
      service.onCancel();
    }
  }

  @Override
  public void request(int count) {
    super.request(count);
    request.request(count);
  }

  @Override
  public boolean isReady() {
    return isOpen() && !request.response().writeQueueFull();
  }

  @Override
  public boolean isCancelled() {
    return cancelled;
  }

  @Override
  public void sendHeaders(Metadata headers) {
    if (isOpen()) {
      super.sendHeaders(headers);
    }
  }

  @Override
  public void sendMessage(R message) {
    if (!isOpen()) {
      return;
    }
    // Vert.x has to see a call's only response, or it takes the call for a failure.
    if (getMethodDescriptor().getType().serverSendsOneMessage()) {
      super.sendMessage(message);
    } else {
      HttpServerResponse response = request.response();
      var unused = response.drainHandler(onDrain).write(MessageCodec.encode((MessageLite) message));
    }
  }

  @Override
  public void close(Status status, Metadata trailers) {
    if (isOpen()) {
      closed = true;
      super.close(status, trailers);
    }
  }

  private boolean isOpen() {
    return !closed && !cancelled;
  }
}
