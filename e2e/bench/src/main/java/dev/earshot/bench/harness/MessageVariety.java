package dev.earshot.bench.harness;

import dev.earshot.v1.Message;
import dev.earshot.v1.Value;

/** How a run's messages differ beyond their payloads, which decides how well they batch. */
public enum MessageVariety {
  ALIKE("in nothing"),
  FIELD("in a field"),
  TOPIC("in their topic, 100 in turn");

  static final String ROOT_TOPIC = "bench";

  private static final int TOPICS = 100;

  private final String label;

  MessageVariety(String label) {
    this.label = label;
  }

  Message.Builder message(long number) {
    Message.Builder message = Message.newBuilder().setTopic(ROOT_TOPIC);
    return switch (this) {
      case ALIKE -> message;
      case FIELD -> message.putFields("n", Value.newBuilder().setIntValue(number).build());
      case TOPIC -> message.setTopic(ROOT_TOPIC + "." + number % TOPICS);
    };
  }

  @Override
  public String toString() {
    return label;
  }
}
