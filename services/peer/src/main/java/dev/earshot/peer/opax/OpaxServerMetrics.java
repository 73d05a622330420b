package dev.earshot.peer.opax;

import dev.earshot.peer.opax.wire.MessageBody;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Locale;
import java.util.function.Supplier;

/** The port's Prometheus metrics. Any thread may use them. */
record OpaxServerMetrics(MeterRegistry registry) {
  private static final String PREFIX = "earshot.opax.";

  void gauge(String name, String description, Supplier<Number> value) {
    Gauge.builder(PREFIX + name, value).description(description).register(registry);
  }

  void received(MessageBody body) {
    count("received", "Valid messages read on the OPAX port", "type", typeOf(body));
  }

  void sent(MessageBody body) {
    count("sent", "Messages written on the OPAX port", "type", typeOf(body));
    if (body instanceof MessageBody.Unknown unknown) {
      count("unknown", "Unknown messages written on the OPAX port", "reason", unknown.reason());
    }
  }

  void dropped(String cause) {
    count("dropped.connections", "Connections that the OPAX port refused or cut", "cause", cause);
  }

  private void count(String name, String description, String label, String value) {
    Counter.builder(PREFIX + name)
        .description(description)
        .tag(label, value)
        .register(registry)
        .increment();
  }

  private static String typeOf(MessageBody body) {
    return body.getClass().getSimpleName().toLowerCase(Locale.ROOT);
  }
}
