package dev.earshot.overlay.delivery;

import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Tracer;
import dev.earshot.overlay.host.Tracer.Tag;
import dev.earshot.v1.Message;

/**
 * Records how sampled messages leave one subscription's queue. A span is made only then, and dated
 * back, so that a queue holds no spans.
 */
record DeliveryTrace(Host host, String member) {
  /** The message as its subscriber gets it: if sampled, with the context of this delivery. */
  Message delivered(Envelope envelope) {
    if (envelope.arrival == null) {
      return envelope.message;
    }
    Tracer.Span span = start(envelope.message, envelope.arrival);
    span.end();
    return envelope.message.toBuilder().setTraceContext(span.context()).build();
  }

  void discarded(Envelope envelope, String cause) {
    if (envelope.arrival != null) {
      Tracer.Span span = start(envelope.message, envelope.arrival);
      span.fail(cause);
      span.end();
    }
  }

  private Tracer.Span start(Message message, Envelope.Arrival arrival) {
    long waited = host.scheduler().now() - arrival.at();
    Tracer.Span span = host.tracer().start(Tracer.Step.DELIVER, arrival.parent(), waited);
    span.set(Tag.MESSAGE_ID, message.getId());
    span.set(Tag.TOPIC, message.getTopic());
    span.set(Tag.MEMBER, member);
    span.set(Tag.REPLAYED, arrival.replayed());
    return span;
  }
}
