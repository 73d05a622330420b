package dev.earshot.rpc.trace;

import dev.earshot.model.Refusal;
import dev.earshot.v1.TraceContext;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.api.trace.TracerProvider;
import io.opentelemetry.context.Context;
import java.util.Locale;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Decides which requests are traced, and starts their spans. It samples before it calls
 * OpenTelemetry, so an unsampled request allocates nothing. Parents are always passed explicitly,
 * as one thread serves many traces.
 */
public final class SamplingTracer {
  /** Records nothing. A span takes on its parent's context, so a client's trace still passes. */
  public static final SamplingTracer OFF = new SamplingTracer(TracerProvider.noop(), 0);

  public static final String MESSAGE_ID = "messaging.message.id";

  /** The prefix of attributes for which OpenTelemetry's conventions have no name. */
  public static final String OWN = "messaging.earshot.";

  /** A space's name has not been checked yet when a request's span is named after it. */
  private static final int MAX_NAME_CHARS = 128;

  private final Tracer tracer;
  private final double ratio;

  public SamplingTracer(TracerProvider provider, double ratio) {
    this.tracer = provider.get("dev.earshot");
    this.ratio = ratio;
  }

  /** Whether this service starts any trace by itself. */
  public boolean startsTraces() {
    return ratio > 0;
  }

  /**
   * Follows the client's decision if it has made one, and otherwise the ratio.
   *
   * @return the parent, which is not valid for a new trace; null if the request is not traced
   */
  public @Nullable SpanContext sample(
      @Nullable TraceContext ofMessage, @Nullable TraceContext ofCall) {
    TraceContext given = ofMessage != null ? ofMessage : ofCall;
    if (given == null) {
      return ThreadLocalRandom.current().nextDouble() < ratio ? SpanContext.getInvalid() : null;
    }
    if (given.getTraceparent().isEmpty()) {
      return null;
    }
    SpanContext parent = TraceContexts.parse(given);
    if (!parent.isValid()) {
      return sample(null, ofMessage != null ? ofCall : null);
    }
    return parent.isSampled() ? parent : null;
  }

  /**
   * Samples a run of requests that have no trace context, and returns how many come before the
   * first sampled one.
   */
  public int unsampledOf(int requests) {
    // The geometric distribution, drawn by inversion.
    double run = Math.log1p(-ThreadLocalRandom.current().nextDouble()) / Math.log1p(-ratio);
    return ratio > 0 ? (int) Math.min(requests, run) : requests;
  }

  /** A span by the messaging conventions, in which the space is the destination. */
  public SpanBuilder messaging(String operation, String space, SpanContext parent) {
    return child(space.length() > MAX_NAME_CHARS ? operation : operation + " " + space, parent)
        .setAttribute("messaging.system", "earshot")
        .setAttribute("messaging.operation.name", operation)
        .setAttribute("messaging.destination.name", space);
  }

  /** Starts a span by the conventions for gRPC. {@link #endCall} ends it. */
  public Span startCall(MethodDescriptor<?, ?> method, SpanKind kind, SpanContext parent) {
    return child(method.getFullMethodName(), parent)
        .setSpanKind(kind)
        .setAttribute("rpc.system", "grpc")
        .setAttribute("rpc.service", String.valueOf(method.getServiceName()))
        .setAttribute("rpc.method", String.valueOf(method.getBareMethodName()))
        .startSpan();
  }

  public static void endCall(Span span, Status status) {
    span.setAttribute("rpc.grpc.status_code", status.getCode().value());
    if (!status.isOk()) {
      fail(span, status.getCode().name().toLowerCase(Locale.ROOT), status.getDescription());
    }
    span.end();
  }

  public static void fail(Span span, Throwable failure) {
    Throwable cause =
        failure instanceof CompletionException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    String type =
        cause instanceof Refusal refusal
            ? refusal.kind().name().toLowerCase(Locale.ROOT)
            : cause.getClass().getName();
    fail(span, type, cause.getMessage());
  }

  public static void fail(Span span, String type, @Nullable String description) {
    span.setAttribute("error.type", type);
    span.setStatus(StatusCode.ERROR, description == null ? "" : description);
  }

  private SpanBuilder child(String name, SpanContext parent) {
    return tracer.spanBuilder(name).setParent(Context.root().with(Span.wrap(parent)));
  }
}
