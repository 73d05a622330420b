package dev.earshot.runtime.api;

import static dev.earshot.rpc.trace.SamplingTracer.OWN;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.rpc.trace.TraceContexts;
import dev.earshot.runtime.space.SpaceManager;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.TraceContext;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.SpanKind;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The span of one publish or query on the peer that takes it, if it is sampled. */
record RequestTrace(@Nullable Span span) {
  private static final RequestTrace UNSAMPLED = new RequestTrace(null);

  static RequestTrace ofPublish(
      SamplingTracer tracer, String space, Message message, @Nullable TraceContext ofCall) {
    SpanContext parent =
        tracer.sample(message.hasTraceContext() ? message.getTraceContext() : null, ofCall);
    return parent == null ? UNSAMPLED : ofSampledPublish(tracer, space, message, parent);
  }

  static RequestTrace ofSampledPublish(
      SamplingTracer tracer, String space, Message message, SpanContext parent) {
    return new RequestTrace(
        serving(tracer, "publish", space, parent, message.getAudience())
            .setAttribute("messaging.operation.type", "send")
            .setAttribute("messaging.message.body.size", message.getPayload().size())
            .setAttribute(OWN + "topic", message.getTopic())
            .setAttribute(OWN + "retained", message.hasRetain())
            .startSpan());
  }

  static RequestTrace ofQuery(
      SamplingTracer tracer, QueryRequest query, @Nullable TraceContext ofCall) {
    SpanContext parent = tracer.sample(null, ofCall);
    return parent == null
        ? UNSAMPLED
        : new RequestTrace(
            serving(tracer, "query", query.getSpace(), parent, query.getAudience()).startSpan());
  }

  /** What the message or query carries through the overlay. */
  @Nullable TraceContext context() {
    return span == null ? null : TraceContexts.of(span);
  }

  /**
   * Wraps the reply so that it ends the span. If the publisher {@code waits}, the span records the
   * receipt.
   */
  ReplyCallback<PublishResponse> endingWith(ReplyCallback<PublishResponse> reply, boolean waits) {
    if (span == null) {
      return reply;
    }
    return ReplyCallback.of(
        response -> {
          span.setAttribute(SamplingTracer.MESSAGE_ID, response.getId());
          span.setAttribute(OWN + "duplicate", response.getDuplicate());
          if (waits) {
            span.setAttribute(OWN + "delivered", response.getDelivered());
            span.setAttribute(OWN + "complete", response.getComplete());
          }
          span.end();
          reply.ok(response);
        },
        refusal -> {
          SamplingTracer.fail(span, refusal);
          span.end();
          reply.fail(refusal);
        });
  }

  ResponseStream<QueryResponse> endingWith(ResponseStream<QueryResponse> stream) {
    return span == null ? stream : new TracedAnswers(span, stream);
  }

  private static SpanBuilder serving(
      SamplingTracer tracer, String operation, String space, SpanContext parent, String audience) {
    return tracer
        .messaging(operation, SpaceManager.nameOrDefault(space), parent)
        .setSpanKind(SpanKind.SERVER)
        .setAttribute(OWN + "audience", audience);
  }

  private record TracedAnswers(Span span, ResponseStream<QueryResponse> client)
      implements ResponseStream<QueryResponse> {
    @Override
    public void watch(Runnable onReady, Runnable onGone) {
      client.watch(
          onReady,
          () -> {
            SamplingTracer.fail(span, "cancelled", "the client left before the query ended");
            span.end();
            onGone.run();
          });
    }

    @Override
    public boolean isReady() {
      return client.isReady();
    }

    @Override
    public void send(List<QueryResponse> items) {
      QueryResponse last = items.get(items.size() - 1);
      if (last.hasSummary()) {
        QuerySummary summary = last.getSummary();
        span.setAttribute(OWN + "asked", summary.getAsked());
        span.setAttribute(OWN + "answered", summary.getAnswered());
        span.setAttribute(OWN + "complete", summary.getComplete());
        span.end();
      }
      client.send(items);
    }

    @Override
    public void keepAlive() {
      client.keepAlive();
    }

    @Override
    public void end(@Nullable Refusal reason) {
      if (reason != null) {
        SamplingTracer.fail(span, reason);
      }
      span.end();
      client.end(reason);
    }
  }
}
