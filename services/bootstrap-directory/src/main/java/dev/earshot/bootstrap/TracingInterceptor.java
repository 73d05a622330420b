package dev.earshot.bootstrap;

import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.rpc.trace.TraceContexts;
import dev.earshot.v1.TraceContext;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.SpanKind;
import io.quarkus.arc.Unremovable;
import jakarta.inject.Singleton;

/** Records a span for each gRPC call that is part of a sampled trace. It starts no trace itself. */
@Singleton
@Unremovable
public final class TracingInterceptor implements ServerInterceptor {
  private final SamplingTracer traces;

  public TracingInterceptor(SamplingTracer traces) {
    this.traces = traces;
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    TraceContext given = TraceContexts.ofHeaders(headers);
    SpanContext parent = given == null ? SpanContext.getInvalid() : TraceContexts.parse(given);
    if (!parent.isSampled()) {
      return next.startCall(call, headers);
    }
    Span span = traces.startCall(call.getMethodDescriptor(), SpanKind.SERVER, parent);
    ServerCall<Q, R> traced =
        new SimpleForwardingServerCall<>(call) {
          @Override
          public void close(Status status, Metadata trailers) {
            SamplingTracer.endCall(span, status);
            super.close(status, trailers);
          }
        };
    return new SimpleForwardingServerCallListener<>(next.startCall(traced, headers)) {
      @Override
      public void onCancel() {
        SamplingTracer.endCall(span, Status.CANCELLED);
        super.onCancel();
      }
    };
  }
}
