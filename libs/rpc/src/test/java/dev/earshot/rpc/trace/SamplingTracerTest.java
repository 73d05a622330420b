package dev.earshot.rpc.trace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.v1.TraceContext;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.TracerProvider;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SamplingTracerTest {
  private static final String IDS = "00-" + "a".repeat(32) + "-" + "b".repeat(16);
  private static final TraceContext SAMPLED = context(IDS + "-01", "vendor=x");
  private static final TraceContext UNSAMPLED = context(IDS + "-00", "");
  private static final TraceContext MALFORMED = context("nonsense", "");

  private final SamplingTracer never = new SamplingTracer(TracerProvider.noop(), 0);
  private final SamplingTracer always = new SamplingTracer(TracerProvider.noop(), 1);

  @Test
  void theRunBeforeASampledRequestFollowsTheRatio() {
    assertThat(SamplingTracer.OFF.unsampledOf(7)).isEqualTo(7);
    assertThat(new SamplingTracer(TracerProvider.noop(), 1).unsampledOf(7)).isZero();
    SamplingTracer tenth = new SamplingTracer(TracerProvider.noop(), 0.1);
    assertThat(
            IntStream.range(0, 100_000).map(i -> tenth.unsampledOf(1_000)).average().orElseThrow())
        .isBetween(8.7, 9.3);
  }

  @Test
  void aClientsDecisionWinsOverTheRatio() {
    assertThat(never.sample(null, SAMPLED).getSpanId()).isEqualTo("b".repeat(16));
    assertThat(always.sample(null, UNSAMPLED)).isNull();
    assertThat(always.sample(TraceContext.getDefaultInstance(), null)).isNull();
  }

  @Test
  void aMessagesContextWinsOverItsCallsUnlessItIsMalformed() {
    assertThat(always.sample(UNSAMPLED, SAMPLED)).isNull();
    assertThat(never.sample(SAMPLED, UNSAMPLED)).isNotNull();
    assertThat(never.sample(MALFORMED, SAMPLED)).isNotNull();
    assertThat(never.sample(MALFORMED, MALFORMED)).isNull();
    assertThat(always.sample(MALFORMED, null)).isEqualTo(SpanContext.getInvalid());
  }

  @Test
  void theRatioDecidesTheRest() {
    SamplingTracer tenth = new SamplingTracer(TracerProvider.noop(), 0.1);
    long sampled =
        IntStream.range(0, 100_000).filter(i -> tenth.sample(null, null) != null).count();
    // Ten standard deviations either way.
    assertThat(sampled).isBetween(9_000L, 11_000L);
  }

  @Test
  void withoutACollectorAContextPassesUnchangedButForAnOverlongState() {
    assertThat(passed(SAMPLED)).isEqualTo(SAMPLED);
    String member = "=" + "x".repeat(200);
    assertThat(passed(context(IDS + "-01", "a" + member, "b" + member, "c" + member)))
        .isEqualTo(context(IDS + "-01", ""));
  }

  private static TraceContext passed(TraceContext given) {
    Span span =
        SamplingTracer.OFF
            .messaging("publish", "default", SamplingTracer.OFF.sample(given, null))
            .startSpan();
    return TraceContexts.of(span);
  }

  private static TraceContext context(String parent, String... states) {
    return TraceContexts.ofHeaders(parent, List.of(states));
  }
}
