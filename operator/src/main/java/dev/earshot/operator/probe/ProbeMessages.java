package dev.earshot.operator.probe;

import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.Value;

/** The probe's messages. Their audience is an attribute that only its own subscribers have. */
record ProbeMessages(ProbeSettings settings) {
  private static final String TOPIC = "earshot.probe";
  private static final String RETAINED_TOPIC = TOPIC + ".retained";
  private static final String SERIES = "series";
  private static final String NUMBER = "number";
  private static final String SENT = "sent";

  PublishRequest numbered(ProbeDeliveryChecker.Series series, int number) {
    Message.Builder message =
        addressed(series.kind == ProbeDeliveryChecker.Kind.LIVE ? TOPIC + ".live" : RETAINED_TOPIC)
            .putFields(SERIES, whole(series.id))
            .putFields(NUMBER, whole(number))
            .putFields(SENT, whole(System.nanoTime()));
    if (series.kind == ProbeDeliveryChecker.Kind.RETAINED) {
      message.getRetainBuilder().setSeconds(settings.retention().toSeconds());
    }
    return PublishRequest.newBuilder().setSpace(settings.space()).setMessage(message).build();
  }

  PublishRequest forReceipt() {
    return PublishRequest.newBuilder()
        .setSpace(settings.space())
        .setMessage(addressed(TOPIC + ".receipt"))
        .setWait(true)
        .build();
  }

  SubscribeRequest subscription(ProbeDeliveryChecker.Role role, String cursor) {
    return SubscribeRequest.newBuilder()
        .setSpace(settings.space())
        .setTopic(role == ProbeDeliveryChecker.Role.STEADY ? TOPIC : RETAINED_TOPIC)
        .addAttributes(attribute())
        .setFrom(cursor)
        .build();
  }

  /** Passes over those that were sent only for their receipt. */
  void enter(Message message, ProbeDeliveryChecker.Reader reader, ProbeDeliveryChecker ledger) {
    if (message.containsFields(SERIES)) {
      ledger.received(
          reader,
          Math.toIntExact(message.getFieldsOrThrow(SERIES).getIntValue()),
          Math.toIntExact(message.getFieldsOrThrow(NUMBER).getIntValue()),
          System.nanoTime() - message.getFieldsOrThrow(SENT).getIntValue());
    }
  }

  private Message.Builder addressed(String topic) {
    return Message.newBuilder().setTopic(topic).setAudience(attribute());
  }

  private String attribute() {
    return "earshot-probe=" + settings.run();
  }

  private static Value whole(long number) {
    return Value.newBuilder().setIntValue(number).build();
  }
}
