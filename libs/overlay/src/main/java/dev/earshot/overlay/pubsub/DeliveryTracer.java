package dev.earshot.overlay.pubsub;

import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Tracer;
import dev.earshot.overlay.host.Tracer.Tag;
import dev.earshot.v1.Message;

/**
 * Records a span when a traced message leaves one subscription's queue. The span is made only then,
 * and backdated to the message's arrival, so that a queue holds no open spans.
 */
record DeliveryTracer(Host host, String member) {
  /**
   * The message as its subscriber gets it. A traced one carries the context of this delivery's
   * span.
   */
  Message delivered(DecodedMessage decoded) {
    DecodedMessage.Arrival arrival = decoded.arrival();
    if (arrival == null) {
      return decoded.message();
    }
    Tracer.Span span = start(decoded.message(), arrival);
    span.end();
    return decoded.message().toBuilder().setTraceContext(span.context()).build();
  }

  void discarded(DecodedMessage decoded, String cause) {
    DecodedMessage.Arrival arrival = decoded.arrival();
    if (arrival != null) {
      Tracer.Span span = start(decoded.message(), arrival);
      span.fail(cause);
      span.end();
    }
  }

  private Tracer.Span start(Message message, DecodedMessage.Arrival arrival) {
    long waited = host.scheduler().now() - arrival.at();
    Tracer.Span span = host.tracer().start(Tracer.Step.DELIVER, arrival.parent(), waited);
    span.set(Tag.MESSAGE_ID, message.getId());
    span.set(Tag.TOPIC, message.getTopic());
    span.set(Tag.MEMBER, member);
    span.set(Tag.REPLAYED, arrival.replayed());
    return span;
  }
}
