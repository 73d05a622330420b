package dev.earshot.sim.scenario;

import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.SubscriptionTemplate;
import java.util.ArrayList;
import java.util.List;

/**
 * Generates random subscriptions and messages that exercise topics, audiences and filters together.
 */
final class WorkloadGenerator {
  /** A message that every generated subscription selects. */
  static final MessageTemplate PROBE =
      MessageTemplate.live()
          .topic("orders.eu.paid")
          .field("size", 99)
          .field("kind", "report")
          .withReceipt();

  private static final List<String> PATTERNS =
      List.of("", "", "orders", ".orders.eu", "orders.*.paid", "*.eu");
  private static final List<String> TOPICS =
      List.of("orders.eu.paid", "orders.eu.paid", "orders.us.paid", "orders.eu", "alerts.eu", "");
  private static final List<String> KINDS = List.of("report", "reminder", "invoice");
  private static final List<String> FILTERS =
      List.of(
          "size >= 50",
          "kind prefix \"re\" and size != 7",
          "urgent exists or (size > 24.5 and kind contains \"or\")");

  private final RandomChoices choices;

  WorkloadGenerator(RandomChoices choices) {
    this.choices = choices;
  }

  List<String> attributes() {
    List<String> attributes = new ArrayList<>();
    if (choices.percent(90)) {
      attributes.add("region=" + choices.oneOf(List.of("eu", "eu", "us", "ap")));
    }
    if (choices.percent(40)) {
      attributes.add("gpu");
    }
    if (choices.percent(15)) {
      attributes.add("canary");
    }
    return attributes;
  }

  SubscriptionTemplate subscription() {
    SubscriptionTemplate subscription = SubscriptionTemplate.everything().attributes(attributes());
    subscription =
        choices.percent(10)
            ? subscription.topic("orders.eu.paid").exact()
            : subscription.topic(choices.oneOf(PATTERNS));
    return choices.percent(30) ? subscription.filter(filter()) : subscription;
  }

  String filter() {
    return choices.oneOf(FILTERS);
  }

  String kind() {
    return choices.oneOf(KINDS);
  }

  /** A random audience over attributes from {@code pool}, where common ones occur more often. */
  String audience(List<String> pool) {
    if (pool.isEmpty() || choices.percent(50)) {
      return "";
    }
    String form = choices.oneOf(List.of("%s", "!%s", "%s & !%s", "%s | %s", "!(%s && %s) & %s"));
    return form.formatted(term(pool), term(pool), term(pool));
  }

  /** A message that never expires while the run lasts. */
  MessageTemplate message(List<String> attributePool) {
    MessageTemplate message =
        (choices.percent(30) ? MessageTemplate.retained() : MessageTemplate.live())
            .topic(choices.oneOf(TOPICS))
            .audience(audience(attributePool))
            .field("size", choices.between(0, 99))
            .field("kind", kind())
            .bytes(choices.between(0, 200));
    message = choices.percent(10) ? message.field("urgent", true) : message;
    message = choices.percent(20) ? message.priority(choices.between(0, 9)) : message;
    message = choices.percent(20) ? message.preservation(choices.between(0, 9)) : message;
    return choices.percent(40) ? message.withReceipt() : message;
  }

  private String term(List<String> pool) {
    StringBuilder quoted = new StringBuilder("\"");
    for (char c : choices.oneOf(pool).toCharArray()) {
      quoted.append(c < ' ' || c == '"' || c == '\\' ? "\\u%04x".formatted((int) c) : c);
    }
    return quoted.append('"').toString();
  }
}
