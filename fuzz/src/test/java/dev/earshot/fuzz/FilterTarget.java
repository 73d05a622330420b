package dev.earshot.fuzz;

import static dev.earshot.fuzz.FuzzAssertions.check;
import static dev.earshot.fuzz.FuzzAssertions.checkEqual;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.FieldValidator;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.SubscriptionIndex;
import dev.earshot.model.match.Topic;
import dev.earshot.model.match.TopicPattern;
import dev.earshot.sim.check.ReferenceMatcher;
import dev.earshot.sim.cluster.FieldValues;
import dev.earshot.v1.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Fuzzes filters. The input has two filters, a line each, and then a record with {@code name=value}
 * on each line.
 */
public final class FilterTarget {
  /** Enough other subscriptions that the index does not fall back on scanning them all. */
  private static final int BYSTANDERS = 100;

  private static final int SPAN_BYTES = 48;
  private static final SubscriptionIndex<Integer> INDEX = new SubscriptionIndex<>();

  static {
    for (int key = 0; key < BYSTANDERS; key++) {
      INDEX.put(key, selector("other", Filter.parse("")));
    }
  }

  private FilterTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    List<String> lines = FuzzAssertions.lines(input, 2);
    Map<String, Value> fields = fields(lines.subList(2, lines.size()));
    Optional<Filter> first = examined(lines.get(0), fields);
    Optional<Filter> second = examined(lines.get(1), fields);
    if (first.isPresent() && second.isPresent()) {
      compare(first.get(), second.get(), fields);
    }
  }

  private static Optional<Filter> examined(String text, Map<String, Value> fields) {
    Optional<Filter> parsed = FuzzAssertions.parsed(text, Filter::parse);
    parsed.ifPresent(
        filter -> {
          Filter printed = Filter.parse(filter.toString());
          boolean accepts = filter.accepts(fields);
          checkEqual(printed, filter, "printing keeps a filter");
          checkEqual(printed.accepts(fields), accepts, "printing keeps the meaning");
          checkEqual(accepts, ReferenceMatcher.filter(text).test(fields), "the rule agrees");
          checkEqual(indexFinds(filter, fields), accepts, "the index agrees");
          check(
              !accepts || filter.intersects(Filter.describing(List.of(fields))),
              "a query finds the advertisement of a record that it accepts");
        });
    return parsed;
  }

  private static void compare(Filter first, Filter second, Map<String, Value> fields) {
    if (!second.accepts(fields)) {
      return;
    }
    if (first.accepts(fields)) {
      check(first.intersects(second), "filters that share a record intersect");
    } else {
      check(!first.covers(second) && !first.standsFor(second), "a cover leaves no record out");
    }
    check(
        Filter.spanning(List.of(first, second), SPAN_BYTES).accepts(fields),
        "a span leaves no record out");
  }

  private static boolean indexFinds(Filter filter, Map<String, Value> fields) {
    INDEX.put(BYSTANDERS, selector("", filter));
    boolean found = INDEX.anyMatch(Topic.parse(""), Audience.parse(""), fields);
    INDEX.remove(BYSTANDERS);
    return found;
  }

  private static MessageSelector selector(String topic, Filter filter) {
    return new MessageSelector(TopicPattern.parse(topic, false), Attributes.of(List.of()), filter);
  }

  private static Map<String, Value> fields(List<String> lines) {
    Map<String, Value> fields = new HashMap<>();
    for (String line : lines) {
      int equals = line.indexOf('=');
      if (equals >= 0) {
        fields.put(line.substring(0, equals), FieldValues.of(plain(line.substring(equals + 1))));
      }
    }
    try {
      FieldValidator.check(fields);
      return fields;
    } catch (Refusal unusable) {
      return Map.of();
    }
  }

  private static Object plain(String text) {
    if (text.equals("true") || text.equals("false")) {
      return text.equals("true");
    }
    try {
      return Long.valueOf(text);
    } catch (NumberFormatException notAnInteger) {
      try {
        return Double.valueOf(text);
      } catch (NumberFormatException notANumber) {
        return text;
      }
    }
  }
}
