package dev.earshot.operator.probe;

import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.Value;

/**
 * Builds and decodes the probe's messages. Their audience is an attribute that only its own
 * subscribers have.
 */
record ProbeMessages(ProbeSettings settings) {
  private static final String TOPIC = "earshot.probe";
  private static final String RETAINED_TOPIC = TOPIC + ".retained";
  private static final String SEQUENCE = "series";
  private static final String NUMBER = "number";
  private static final String SENT = "sent";

  PublishRequest numbered(ProbeDeliveryChecker.Sequence sequence, int number) {
    Message.Builder message =
        addressed(
                sequence.kind == ProbeDeliveryChecker.Kind.LIVE ? TOPIC + ".live" : RETAINED_TOPIC)
            .putFields(SEQUENCE, intValue(sequence.id))
            .putFields(NUMBER, intValue(number))
            .putFields(SENT, intValue(System.nanoTime()));
    if (sequence.kind == ProbeDeliveryChecker.Kind.RETAINED) {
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

  /** Reports a numbered message to the checker. Those sent only for their receipt are skipped. */
  void recordDelivery(
      Message message, ProbeDeliveryChecker.Reader reader, ProbeDeliveryChecker checker) {
    if (message.containsFields(SEQUENCE)) {
      checker.received(
          reader,
          Math.toIntExact(message.getFieldsOrThrow(SEQUENCE).getIntValue()),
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

  private static Value intValue(long number) {
    return Value.newBuilder().setIntValue(number).build();
  }
}
