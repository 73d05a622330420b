package dev.earshot.rpc.trace;

import dev.earshot.v1.TraceContext;
import io.grpc.Metadata;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import io.opentelemetry.context.Context;
import io.opentelemetry.context.propagation.TextMapGetter;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Converts W3C Trace Context between headers, the API's protobuf message and OpenTelemetry's types.
 */
public final class TraceContexts {
  public static final String TRACEPARENT = "traceparent";
  public static final String TRACESTATE = "tracestate";

  private static final Metadata.Key<String> PARENT_KEY =
      Metadata.Key.of(TRACEPARENT, Metadata.ASCII_STRING_MARSHALLER);
  private static final Metadata.Key<String> STATE_KEY =
      Metadata.Key.of(TRACESTATE, Metadata.ASCII_STRING_MARSHALLER);

  /**
   * The length of tracestate that the standard asks systems to pass on. A longer one is dropped, as
   * every hop would carry it.
   */
  private static final int MAX_STATE_CHARS = 512;

  private static final TextMapGetter<TraceContext> FIELDS =
      new TextMapGetter<>() {
        @Override
        public Iterable<String> keys(TraceContext context) {
          return List.of(TRACEPARENT, TRACESTATE);
        }

        @Override
        public @Nullable String get(@Nullable TraceContext context, String key) {
          if (context == null) {
            return null;
          }
          String value =
              key.equals(TRACEPARENT) ? context.getTraceparent() : context.getTracestate();
          return value.length() > MAX_STATE_CHARS ? null : value;
        }
      };

  private TraceContexts() {}

  /** Null if the call names no span. */
  public static @Nullable TraceContext ofHeaders(
      @Nullable String parent, @Nullable Iterable<String> states) {
    if (parent == null || parent.isEmpty()) {
      return null;
    }
    String state = states == null ? "" : String.join(",", states);
    return TraceContext.newBuilder().setTraceparent(parent).setTracestate(state).build();
  }

  public static @Nullable TraceContext ofHeaders(Metadata headers) {
    return ofHeaders(headers.get(PARENT_KEY), headers.getAll(STATE_KEY));
  }

  public static void addTo(Metadata headers, Span span) {
    TraceContext context = of(span);
    headers.put(PARENT_KEY, context.getTraceparent());
    if (!context.getTracestate().isEmpty()) {
      headers.put(STATE_KEY, context.getTracestate());
    }
  }

  public static TraceContext of(Span span) {
    Map<String, String> fields = new HashMap<>();
    W3CTraceContextPropagator.getInstance()
        .inject(Context.root().with(span), fields, (unused, key, value) -> fields.put(key, value));
    return TraceContext.newBuilder()
        .setTraceparent(fields.getOrDefault(TRACEPARENT, ""))
        .setTracestate(fields.getOrDefault(TRACESTATE, ""))
        .build();
  }

  /** Not valid if the context is malformed. */
  public static SpanContext parse(TraceContext context) {
    Context extracted =
        W3CTraceContextPropagator.getInstance().extract(Context.root(), context, FIELDS);
    return Span.fromContext(extracted).getSpanContext();
  }
}
