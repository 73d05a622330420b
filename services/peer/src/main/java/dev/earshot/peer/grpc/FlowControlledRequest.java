package dev.earshot.peer.grpc;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.peer.http.FlowControlledResponse;
import dev.earshot.peer.limit.RequestTimeout;
import io.vertx.core.Handler;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.impl.HttpServerRequestInternal;
import io.vertx.core.http.impl.HttpServerRequestWrapper;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A gRPC call's HTTP request, which yields one whole message for each that the service has asked
 * for, and reads no further ahead. See {@link VertxGrpcWorkaroundInterceptor} for why.
 */
final class FlowControlledRequest extends HttpServerRequestWrapper {
  /** The call that the request belongs to. */
  interface Call {
    /** Takes a plain message, with its prefix. Refuses one that it cannot decode. */
    void receive(byte[] message);

    void refuse(Refusal refusal);

    /** The response has ended, or the client has gone. */
    void finished();
  }

  private final HttpServerResponse response;
  private final MessageDeframer deframer;
  private final LongConsumer checkSize;
  private final Runnable release;
  private final @Nullable RequestTimeout timeout;
  private final Queue<byte[]> messages = new ArrayDeque<>();
  private Handler<Void> onEnd = nothing -> {};
  private @Nullable Call call;
  private Scheduler.@Nullable Timer deadline;

  /** A refusal that ends the call once the messages before it have been delivered. */
  private @Nullable Refusal fault;

  private long demand;
  private boolean delivering;
  private boolean paused;
  private boolean endPending;
  private boolean finished;

  /**
   * {@code checkSize} throws if a message is too large. {@code admit} makes room for a message of a
   * length or throws, and {@code release} frees it.
   */
  FlowControlledRequest(
      HttpServerRequest request,
      LongConsumer checkSize,
      LongConsumer admit,
      Runnable release,
      @Nullable RequestTimeout timeout) {
    super((HttpServerRequestInternal) request);
    this.checkSize = checkSize;
    this.release = release;
    this.timeout = timeout;
    response = new FlowControlledResponse(request);
    deframer =
        new MessageDeframer(
            admit,
            message -> {
              release.run();
              setAwaiting(false);
              messages.add(message);
            });
  }

  void attach(Call started) {
    call = started;
  }

  void request(int count) {
    demand += count;
    if (!delivering && hasBacklog()) {
      context().runOnContext(nothing -> deliver());
    }
  }

  /** Whatever the client still sends is read and dropped, which keeps its connection usable. */
  void finish() {
    finished = true;
    messages.clear();
    deframer.discard();
    setAwaiting(false);
    release.run();
    setPaused(false);
    if (call != null) {
      call.finished();
    }
  }

  @Override
  public HttpServerResponse response() {
    return response;
  }

  /** Messages go straight to the call, so the handler gets none. */
  @Override
  public HttpServerRequest handler(Handler<Buffer> handler) {
    delegate.handler(this::read);
    return this;
  }

  @Override
  public HttpServerRequest endHandler(Handler<Void> handler) {
    onEnd = handler;
    delegate.endHandler(
        nothing -> {
          endPending = true;
          deliver();
        });
    return this;
  }

  private void read(Buffer chunk) {
    if (finished || fault != null) {
      return;
    }
    try {
      deframer.accept(chunk);
    } catch (Refusal refusal) {
      fault = refusal;
    }
    deliver();
  }

  private void deliver() {
    delivering = true;
    try {
      while (call != null && !finished && demand > 0 && hasBacklog()) {
        demand--;
        deliverNext(call);
      }
    } finally {
      delivering = false;
    }
    setPaused(!finished && hasBacklog());
    setAwaiting(!paused && deframer.isWithinMessage());
  }

  /** The time for the rest of a message runs only while the peer is willing to read it. */
  private void setAwaiting(boolean awaiting) {
    if (awaiting && deadline == null && timeout != null && call != null) {
      deadline = timeout.start(call::refuse);
    } else if (!awaiting && deadline != null) {
      deadline.cancel();
      deadline = null;
    }
  }

  private void deliverNext(Call to) {
    byte[] message = messages.poll();
    if (message != null) {
      hand(message, to);
    } else if (fault != null) {
      to.refuse(fault);
    } else {
      endPending = false;
      onEnd.handle(null);
    }
  }

  /** Decompresses only on delivery, so that queued messages stay small. */
  private void hand(byte[] message, Call to) {
    byte[] plain;
    try {
      plain = GzipInflater.inflated(message, getHeader("grpc-encoding"), checkSize);
    } catch (Refusal refusal) {
      to.refuse(refusal);
      return;
    }
    to.receive(plain);
  }

  private boolean hasBacklog() {
    return !messages.isEmpty() || fault != null || endPending;
  }

  private void setPaused(boolean pause) {
    if (pause != paused && !delegate.isEnded()) {
      paused = pause;
      if (pause) {
        delegate.pause();
      } else {
        delegate.resume();
      }
    }
  }
}
