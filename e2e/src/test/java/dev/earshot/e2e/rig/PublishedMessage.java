package dev.earshot.e2e.rig;

import dev.earshot.model.match.Audience;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.Topic;
import dev.earshot.v1.Message;
import dev.earshot.v1.Value;
import java.util.Map;

/** What the checker remembers of a message. Of the payload, that is only a hash. */
record PublishedMessage(
    int number,
    OrderKey orderKey,
    Topic topic,
    Audience audience,
    Map<String, Value> fields,
    int payloadHash,
    long atNanos) {
  /** Order is promised among the messages with one key. */
  record OrderKey(Object publisher, String topic, String audience, boolean retained) {}

  static PublishedMessage of(int number, Object publisher, Message message) {
    return new PublishedMessage(
        number,
        new OrderKey(publisher, message.getTopic(), message.getAudience(), message.hasRetain()),
        Topic.parse(message.getTopic()),
        Audience.parse(message.getAudience()),
        message.getFieldsMap(),
        message.getPayload().hashCode(),
        System.nanoTime());
  }

  boolean isFor(MessageSelector selector) {
    return selector.selects(topic, audience, fields);
  }
}
