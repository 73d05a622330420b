package dev.earshot.sim.scenario;

import dev.earshot.sim.world.Interest;
import dev.earshot.sim.world.Post;
import java.util.ArrayList;
import java.util.List;

/** Seeded members and messages that exercise topics, audiences and filters together. */
final class Workload {
  /** Every generated interest accepts it. */
  static final Post PROBE =
      Post.live().topic("orders.eu.paid").field("size", 99).field("kind", "report").withReceipt();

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

  private final Dice dice;

  Workload(Dice dice) {
    this.dice = dice;
  }

  List<String> attributes() {
    List<String> attributes = new ArrayList<>();
    if (dice.percent(90)) {
      attributes.add("region=" + dice.oneOf(List.of("eu", "eu", "us", "ap")));
    }
    if (dice.percent(40)) {
      attributes.add("gpu");
    }
    if (dice.percent(15)) {
      attributes.add("canary");
    }
    return attributes;
  }

  Interest interest() {
    Interest interest = Interest.everything().attributes(attributes());
    interest =
        dice.percent(10)
            ? interest.topic("orders.eu.paid").exact()
            : interest.topic(dice.oneOf(PATTERNS));
    return dice.percent(30) ? interest.filter(filter()) : interest;
  }

  String filter() {
    return dice.oneOf(FILTERS);
  }

  String kind() {
    return dice.oneOf(KINDS);
  }

  /** Over attributes drawn from {@code pool}, in which common ones come up more often. */
  String audience(List<String> pool) {
    if (pool.isEmpty() || dice.percent(50)) {
      return "";
    }
    String form = dice.oneOf(List.of("%s", "!%s", "%s & !%s", "%s | %s", "!(%s && %s) & %s"));
    return form.formatted(term(pool), term(pool), term(pool));
  }

  /** A message that never expires while the run lasts. */
  Post post(List<String> attributePool) {
    Post post =
        (dice.percent(30) ? Post.retained() : Post.live())
            .topic(dice.oneOf(TOPICS))
            .audience(audience(attributePool))
            .field("size", dice.between(0, 99))
            .field("kind", kind())
            .bytes(dice.between(0, 200));
    post = dice.percent(10) ? post.field("urgent", true) : post;
    post = dice.percent(20) ? post.priority(dice.between(0, 9)) : post;
    post = dice.percent(20) ? post.preservation(dice.between(0, 9)) : post;
    return dice.percent(40) ? post.withReceipt() : post;
  }

  private String term(List<String> pool) {
    StringBuilder quoted = new StringBuilder("\"");
    for (char c : dice.oneOf(pool).toCharArray()) {
      quoted.append(c < ' ' || c == '"' || c == '\\' ? "\\u%04x".formatted((int) c) : c);
    }
    return quoted.append('"').toString();
  }
}
