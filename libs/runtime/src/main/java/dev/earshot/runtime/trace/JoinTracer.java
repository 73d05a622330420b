package dev.earshot.runtime.trace;

import dev.earshot.overlay.host.Transport;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.rpc.trace.TraceContexts;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.ForwardingClientCallListener.SimpleForwardingClientCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.SpanKind;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Traces the joins of one space, this peer's and those that it helps with, on any topology. What a
 * topology sends while it joins, or in reaction to a traced frame, is part of that trace.
 */
public final class JoinTracer {
  /** A join is tried for as long as it takes, and its trace must not grow for that long. */
  static final int MAX_STEPS = 128;

  static final int MAX_FAILED_CALLS = 8;

  /** Bounds the spans if traced frames keep causing more traced frames. */
  static final int HANDSHAKES_PER_MINUTE = 1_024;

  private static final long MINUTE_MILLIS = 60_000;

  private final SamplingTracer tracer;
  private final String space;
  private final LongSupplier clock;
  private @Nullable Span join;
  private @Nullable Span handshake;
  private int steps;
  private int failedCalls;
  private long minute;
  private int handshakes;

  public JoinTracer(SamplingTracer tracer, String space, LongSupplier clock) {
    this.tracer = tracer;
    this.space = space;
    this.clock = clock;
  }

  /** Joins are too rare for the ratio to catch one, so each is traced unless it is 0. */
  public void begin(String topology) {
    if (tracer.startsTraces()) {
      join =
          tracer
              .messaging("join", space, SpanContext.getInvalid())
              .setAttribute(SamplingTracer.OWN + "topology", topology)
              .startSpan();
    }
  }

  /** Takes why the join was given up, or null if it succeeded. Only the first call counts. */
  public void end(@Nullable Throwable failure) {
    if (join != null) {
      if (failure != null) {
        SamplingTracer.fail(join, failure);
      }
      join.setAttribute(SamplingTracer.OWN + "failed_calls", failedCalls);
      join.end();
      join = null;
    }
  }

  public Transport over(Transport links) {
    return (to, frame) -> links.send(to, frame.hasTopology() ? stamped(frame) : frame);
  }

  /** Runs the node's handling of a frame that carries a context. */
  public void receive(Peer from, Frame frame, String kind, Runnable handling) {
    SpanContext parent = TraceContexts.parse(frame.getTraceContext());
    if (!parent.isSampled() || !mayAddHandshake()) {
      handling.run();
      return;
    }
    Span span =
        tracer
            .messaging("handshake", space, parent)
            .setAttribute(SamplingTracer.OWN + "frame", kind)
            .setAttribute(SamplingTracer.OWN + "from", from.getName())
            .startSpan();
    handshake = span;
    try {
      handling.run();
    } finally {
      handshake = null;
      span.end();
    }
  }

  /** Makes calls to the bootstrap directory part of the join, if one is under way. */
  public Channel through(Channel directory) {
    return new Channel() {
      @Override
      public <Q, R> ClientCall<Q, R> newCall(MethodDescriptor<Q, R> method, CallOptions options) {
        return traced(method, directory.newCall(method, options));
      }

      @Override
      public String authority() {
        return directory.authority();
      }
    };
  }

  private <Q, R> ClientCall<Q, R> traced(MethodDescriptor<Q, R> method, ClientCall<Q, R> call) {
    if (join == null || steps >= MAX_STEPS) {
      return call;
    }
    Span span = tracer.startCall(method, SpanKind.CLIENT, join.getSpanContext());
    return new SimpleForwardingClientCall<>(call) {
      @Override
      public void start(Listener<R> listener, Metadata headers) {
        TraceContexts.addTo(headers, span);
        super.start(
            new SimpleForwardingClientCallListener<>(listener) {
              @Override
              public void onClose(Status status, Metadata trailers) {
                endCall(span, status);
                super.onClose(status, trailers);
              }
            },
            headers);
      }
    };
  }

  /**
   * Drops the spans of further failed calls by never ending them, so that an outage does not use up
   * the trace's steps.
   */
  private void endCall(Span span, Status status) {
    if (status.isOk() || ++failedCalls <= MAX_FAILED_CALLS) {
      steps++;
      SamplingTracer.endCall(span, status);
    }
  }

  private Frame stamped(Frame frame) {
    Span cause = handshake;
    if (cause == null && join != null && steps < MAX_STEPS) {
      steps++;
      cause = join;
    }
    return cause == null
        ? frame
        : frame.toBuilder().setTraceContext(TraceContexts.of(cause)).build();
  }

  private boolean mayAddHandshake() {
    long thisMinute = clock.getAsLong() / MINUTE_MILLIS;
    handshakes = thisMinute == minute ? handshakes + 1 : 1;
    minute = thisMinute;
    return handshakes <= HANDSHAKES_PER_MINUTE;
  }
}
