package dev.earshot.cache;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import dev.earshot.model.Refusal;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.rpc.trace.TraceContexts;
import dev.earshot.v1.Message;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.common.SpaceId;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.SpanKind;
import java.io.IOException;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Adds a span to the trace of each sampled message that is stored or read. A call holds messages of
 * many traces, so the context comes from each message's own bytes, and lasts as long as they do.
 */
record EntryTracer(SamplingTracer traces) {
  CompletableFuture<AppendResponse> append(
      AppendRequest request, Supplier<CompletableFuture<AppendResponse>> store) {
    if (traces.equals(SamplingTracer.OFF)) {
      return store.get();
    }
    Instant began = Instant.now();
    return store
        .get()
        .whenComplete((response, failure) -> appended(request, began, response, failure));
  }

  void read(SpaceId space, Page page, Instant began) {
    if (traces.equals(SamplingTracer.OFF)) {
      return;
    }
    for (Entry entry : page.getEntriesList()) {
      Span span = start("read", space, entry.getMessage(), began);
      if (span != null) {
        span.setAttribute(SamplingTracer.OWN + "offset", entry.getOffset()).end();
      }
    }
  }

  private void appended(
      AppendRequest request, Instant began, AppendResponse response, @Nullable Throwable failure) {
    for (int i = 0; i < request.getEntriesCount(); i++) {
      NewEntry entry = request.getEntries(i);
      Span span = start("append", request.getSpace(), entry.getMessage(), began);
      if (span == null) {
        continue;
      }
      span.setAttribute(SamplingTracer.MESSAGE_ID, entry.getId());
      span.setAttribute(SamplingTracer.OWN + "batch", request.getEntriesCount());
      if (failure != null) {
        SamplingTracer.fail(span, failure);
      } else if (response.getResults(i).getRefused()) {
        SamplingTracer.fail(span, new Refusal(Refusal.Kind.EXHAUSTED, response.getRefusal()));
      } else {
        Appended result = response.getResults(i);
        span.setAttribute(SamplingTracer.OWN + "offset", result.getOffset());
        span.setAttribute(SamplingTracer.OWN + "duplicate", result.getDuplicate());
      }
      span.end();
    }
  }

  private @Nullable Span start(String operation, SpaceId space, ByteString message, Instant began) {
    SpanContext parent = contextOf(message);
    if (!parent.isSampled()) {
      return null;
    }
    return traces
        .messaging(operation, space.getName(), parent)
        .setSpanKind(SpanKind.SERVER)
        .setStartTimestamp(began)
        .startSpan();
  }

  /** Skips to the one field, as parsing would copy every field of every message. */
  private static SpanContext contextOf(ByteString message) {
    try {
      CodedInputStream input = message.newCodedInput();
      for (int tag = input.readTag(); tag != 0; tag = input.readTag()) {
        if (WireFormat.getTagFieldNumber(tag) == Message.TRACE_CONTEXT_FIELD_NUMBER) {
          return TraceContexts.parse(TraceContext.parseFrom(input.readBytes()));
        }
        input.skipField(tag);
      }
      return SpanContext.getInvalid();
    } catch (IOException notAMessage) {
      return SpanContext.getInvalid();
    }
  }
}
