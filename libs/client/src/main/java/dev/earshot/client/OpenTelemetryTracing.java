package dev.earshot.client;

import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.Question;
import dev.earshot.v1.TraceContext;
import io.grpc.Metadata;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import io.opentelemetry.context.Context;
import io.opentelemetry.context.Scope;
import io.opentelemetry.context.propagation.TextMapGetter;
import io.opentelemetry.context.propagation.TextMapPropagator;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Producer and consumer spans, by OpenTelemetry's messaging conventions. */
record OpenTelemetryTracing(Tracer tracer) implements ClientTracing {
  /** Peers use W3C Trace Context, whatever propagators the application has. */
  private static final TextMapPropagator W3C = W3CTraceContextPropagator.getInstance();

  private static final String TRACEPARENT = "traceparent";

  @Override
  public PublishResponse publish(
      PublishRequest request, Function<PublishRequest, PublishResponse> send) {
    Span span = startSend(request);
    return within(span, () -> send.apply(carrying(request, span)));
  }

  @Override
  public CompletableFuture<PublishResponse> publishAsync(
      PublishRequest given, Function<PublishRequest, CompletableFuture<PublishResponse>> send) {
    PublishRequest request = PublishRequests.prepare(given);
    Span span = startSend(request);
    CompletableFuture<PublishResponse> result;
    try {
      result = send.apply(carrying(request, span));
    } catch (EarshotException noRoom) {
      end(span, noRoom);
      throw noRoom;
    }
    if (span.isRecording()) {
      var unused = result.whenComplete((response, failure) -> end(span, failure));
    }
    return result;
  }

  @Override
  public QuerySummary query(QueryRequest request, Function<Metadata, QuerySummary> ask) {
    Span span = messaging("query", request.getSpace(), SpanKind.CLIENT).startSpan();
    Metadata headers = new Metadata();
    inject(
        span,
        (key, value) -> headers.put(Metadata.Key.of(key, Metadata.ASCII_STRING_MARSHALLER), value));
    return within(span, () -> ask.apply(headers));
  }

  @Override
  public Consumer<Event> handler(String space, Consumer<Event> handler) {
    return event -> {
      Message message = event.getMessage();
      if (!message.hasTraceContext()) {
        handler.accept(event);
        return;
      }
      within(
          describe(process(space, message.getTraceContext()), message).startSpan(),
          () -> {
            handler.accept(event);
            return event;
          });
    };
  }

  @Override
  public Responder responder(String space, Responder responder) {
    return new Responder() {
      @Override
      public Iterable<DataRecord> answer(Question question) {
        return question.hasTraceContext()
            ? within(
                process(space, question.getTraceContext()).startSpan(),
                () -> responder.answer(question))
            : responder.answer(question);
      }

      @Override
      public void onEvent(AdvertiseResponse event) {
        responder.onEvent(event);
      }
    };
  }

  /**
   * Starts a span whose parent is the thread's current span, or else the message's own trace
   * context.
   */
  private Span startSend(PublishRequest request) {
    Message message = request.getMessage();
    SpanBuilder span =
        messaging("send", request.getSpace(), SpanKind.PRODUCER)
            .setAttribute("messaging.operation.type", "send");
    if (message.hasTraceContext() && !Span.current().getSpanContext().isValid()) {
      span.setParent(extract(message.getTraceContext()));
    }
    return describe(span, message).startSpan();
  }

  private SpanBuilder process(String space, TraceContext parent) {
    return messaging("process", space, SpanKind.CONSUMER)
        .setAttribute("messaging.operation.type", "process")
        .setParent(extract(parent));
  }

  private SpanBuilder messaging(String operation, String space, SpanKind kind) {
    String destination = space.isEmpty() ? "default" : space;
    return tracer
        .spanBuilder(operation + " " + destination)
        .setSpanKind(kind)
        .setAttribute("messaging.system", "earshot")
        .setAttribute("messaging.operation.name", operation)
        .setAttribute("messaging.destination.name", destination);
  }

  private static SpanBuilder describe(SpanBuilder span, Message message) {
    return span.setAttribute("messaging.message.id", message.getId())
        .setAttribute("messaging.message.body.size", message.getPayload().size())
        .setAttribute("messaging.earshot.topic", message.getTopic());
  }

  /** An empty context tells the peer in two bytes that the message is not sampled. */
  private static PublishRequest carrying(PublishRequest request, Span span) {
    if (!span.getSpanContext().isValid()) {
      return request;
    }
    TraceContext.Builder context = TraceContext.newBuilder();
    if (span.getSpanContext().isSampled()) {
      inject(
          span,
          (key, value) -> {
            if (key.equals(TRACEPARENT)) {
              context.setTraceparent(value);
            } else {
              context.setTracestate(value);
            }
          });
    }
    return request.toBuilder()
        .setMessage(request.getMessage().toBuilder().setTraceContext(context))
        .build();
  }

  private static void inject(Span span, BiConsumer<String, String> fields) {
    W3C.inject(
        Context.root().with(span), fields, (unused, key, value) -> fields.accept(key, value));
  }

  private static Context extract(TraceContext context) {
    return W3C.extract(
        Context.root(),
        context,
        new TextMapGetter<>() {
          @Override
          public Iterable<String> keys(TraceContext same) {
            return W3C.fields();
          }

          @Override
          public String get(@Nullable TraceContext same, String key) {
            return key.equals(TRACEPARENT) ? context.getTraceparent() : context.getTracestate();
          }
        });
  }

  private static <T> T within(Span span, Supplier<T> work) {
    Throwable failure = null;
    Scope scope = span.makeCurrent();
    try {
      return work.get();
    } catch (RuntimeException | Error thrown) {
      failure = thrown;
      throw thrown;
    } finally {
      scope.close();
      end(span, failure);
    }
  }

  private static void end(Span span, @Nullable Throwable failure) {
    if (failure != null) {
      String type =
          failure instanceof EarshotException refused
              ? refused.code().name().toLowerCase(Locale.ROOT)
              : failure.getClass().getName();
      span.setAttribute("error.type", type);
      span.setStatus(StatusCode.ERROR, String.valueOf(failure.getMessage()));
    }
    span.end();
  }
}
