package dev.earshot.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.v1.Message;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.Page;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class EntryTracerTest {
  private final InMemorySpanExporter exporter = InMemorySpanExporter.create();
  private final EntryTracer spans =
      new EntryTracer(
          new SamplingTracer(
              SdkTracerProvider.builder()
                  .addSpanProcessor(SimpleSpanProcessor.create(exporter))
                  .build(),
              0));
  private final AppendRequest.Builder batch =
      AppendRequest.newBuilder().setSpace(StoreFixture.space("shop"));

  @Test
  void eachSampledEntryOfABatchOrAPageGetsASpanInItsOwnTrace() {
    AppendResponse.Builder stored = AppendResponse.newBuilder();
    Page.Builder page = Page.newBuilder();
    for (ByteString message :
        List.of(in("a"), ByteString.EMPTY, ByteString.copyFromUtf8("junk"), in("b"))) {
      batch.addEntries(NewEntry.newBuilder().setMessage(message));
      stored.addResults(StoreFixture.stored(batch.getEntriesCount()));
      page.addEntries(Entry.newBuilder().setMessage(message).setOffset(batch.getEntriesCount()));
    }

    spans.append(batch.build(), () -> CompletableFuture.completedFuture(stored.build())).join();
    spans.read(batch.getSpace(), page.build(), Instant.now());

    var offset = AttributeKey.longKey("messaging.earshot.offset");
    assertThat(exporter.getFinishedSpanItems())
        .map(
            span ->
                span.getName()
                    + " "
                    + span.getTraceId().charAt(0)
                    + span.getAttributes().get(offset))
        .containsExactly("append shop a1", "append shop b4", "read shop a1", "read shop b4");
  }

  @Test
  void aFullCacheShowsInTheTraceAndStillRefuses() {
    Refusal full = new Refusal(Refusal.Kind.EXHAUSTED, "the cache is full");
    batch.addEntries(NewEntry.newBuilder().setMessage(in("a")));

    var outcome = spans.append(batch.build(), () -> CompletableFuture.failedFuture(full));

    assertThatThrownBy(outcome::join).cause().isSameAs(full);
    assertThat(exporter.getFinishedSpanItems())
        .map(span -> span.getStatus().getDescription())
        .containsExactly("the cache is full");
  }

  private static ByteString in(String digit) {
    String parent = "00-" + digit.repeat(32) + "-" + digit.repeat(16) + "-01";
    Message.Builder message = Message.newBuilder().setTopic("orders").putHeaders("a", "b");
    return message
        .setTraceContext(TraceContext.newBuilder().setTraceparent(parent))
        .build()
        .toByteString();
  }
}
