package dev.earshot.runtime.trace;

import dev.earshot.overlay.host.Tracer;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.rpc.trace.TraceContexts;
import dev.earshot.v1.TraceContext;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanContext;
import java.time.Instant;
import java.util.Locale;

/** Makes OpenTelemetry spans of the steps that one space's node reports. */
public record NodeTracer(SamplingTracer tracer, String space) implements Tracer {
  @Override
  public Span start(Step step, TraceContext parent, long agoMillis) {
    SpanContext parsed = TraceContexts.parse(parent);
    if (!parsed.isSampled()) {
      return NONE.start(step, parent, agoMillis);
    }
    SpanBuilder span = tracer.messaging(lowerCase(step), space, parsed);
    // The node's clock counts whole milliseconds, and a step must not begin before its parent.
    if (agoMillis > 1) {
      span.setStartTimestamp(Instant.now().minusMillis(agoMillis - 1));
    }
    return new Recorded(span.startSpan());
  }

  private static String nameOf(Tag tag) {
    return switch (tag) {
      case MESSAGE_ID -> SamplingTracer.MESSAGE_ID;
      case MEMBER -> "messaging.destination.subscription.name";
      default -> SamplingTracer.OWN + lowerCase(tag);
    };
  }

  private static String lowerCase(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  private record Recorded(io.opentelemetry.api.trace.Span span) implements Span {
    @Override
    public TraceContext context() {
      return TraceContexts.of(span);
    }

    @Override
    public void set(Tag tag, String value) {
      span.setAttribute(nameOf(tag), value);
    }

    @Override
    public void set(Tag tag, long value) {
      span.setAttribute(nameOf(tag), value);
    }

    @Override
    public void set(Tag tag, boolean value) {
      span.setAttribute(nameOf(tag), value);
    }

    @Override
    public void fail(String cause) {
      SamplingTracer.fail(span, cause, null);
    }

    @Override
    public void end() {
      span.end();
    }
  }
}
