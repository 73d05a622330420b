package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.host.Tracer;
import dev.earshot.overlay.host.Tracer.Tag;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.overlay.WaveAck;
import java.util.HashMap;
import java.util.Map;

/** The trace spans for a wave's stay on this peer: one for each sampled parcel that it carries. */
final class HopTraceSpans {
  private static final HopTraceSpans UNTRACED = new HopTraceSpans(Map.of());

  private final Map<Long, Tracer.Span> bySequence;

  private HopTraceSpans(Map<Long, Tracer.Span> bySequence) {
    this.bySequence = bySequence;
  }

  static HopTraceSpans start(Tracer tracer, Wave wave, int fanout) {
    HopTraceSpans trace = UNTRACED;
    Tracer.Step step = wave.getHops() == 0 ? Tracer.Step.BROADCAST : Tracer.Step.RELAY;
    for (int i = 0; i < wave.getParcelsCount(); i++) {
      Parcel parcel = wave.getParcels(i);
      if (parcel.hasTraceContext()) {
        Tracer.Span span = tracer.start(step, parcel.getTraceContext(), 0);
        span.set(Tag.HOPS, wave.getHops());
        span.set(Tag.FANOUT, fanout);
        trace = trace.bySequence.isEmpty() ? new HopTraceSpans(new HashMap<>()) : trace;
        trace.bySequence.put(parcel.getSequence(), span);
      }
    }
    return trace;
  }

  /** The wave with this peer's spans as the parents of whatever happens to its parcels next. */
  Wave stamp(Wave wave) {
    if (bySequence.isEmpty()) {
      return wave;
    }
    Wave.Builder stamped = wave.toBuilder();
    for (int i = 0; i < wave.getParcelsCount(); i++) {
      Tracer.Span span = bySequence.get(wave.getParcels(i).getSequence());
      if (span != null) {
        stamped.setParcels(i, wave.getParcels(i).toBuilder().setTraceContext(span.context()));
      }
    }
    return stamped.build();
  }

  void end(WaveAck sum) {
    for (Map.Entry<Long, Tracer.Span> entry : bySequence.entrySet()) {
      Tracer.Span span = entry.getValue();
      span.set(Tag.OUTCOME, outcome(sum, entry.getKey()));
      if (sum.getUnreachableCount() > 0) {
        span.set(Tag.UNREACHABLE, String.join(",", sum.getUnreachableList()));
      }
      if (sum.getBroken()) {
        span.fail("broken");
      }
      span.end();
    }
  }

  private static String outcome(WaveAck sum, long sequence) {
    if (sum.getBroken()) {
      return "broken";
    }
    if (sum.getRefusedList().contains(sequence)) {
      return "refused";
    }
    return sum.getDoubt() ? "doubt" : "whole";
  }
}
