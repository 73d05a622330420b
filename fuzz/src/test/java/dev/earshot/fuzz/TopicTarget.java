package dev.earshot.fuzz;

import static dev.earshot.fuzz.FuzzAssertions.check;
import static dev.earshot.fuzz.FuzzAssertions.checkEqual;

import dev.earshot.model.match.Topic;
import dev.earshot.model.match.TopicPattern;
import dev.earshot.sim.check.ReferenceMatcher;
import java.util.List;
import java.util.Optional;

/**
 * Fuzzes topics. The input has three lines, a topic and two patterns, and its length says which
 * patterns are exact.
 */
public final class TopicTarget {
  private TopicTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    List<String> lines = FuzzAssertions.lines(input, 3);
    Optional<Topic> topic = FuzzAssertions.parsed(lines.get(0), Topic::parse);
    Optional<TopicPattern> first = pattern(lines.get(1), (input.length & 1) != 0);
    Optional<TopicPattern> second = pattern(lines.get(2), (input.length & 2) != 0);
    if (topic.isEmpty()) {
      return;
    }
    checkEqual(Topic.parse(topic.get().toString()), topic.get(), "printing keeps a topic");
    check(TopicPattern.parse(lines.get(0), true).covers(topic.get()), "a topic covers itself");
    if (first.isEmpty()) {
      return;
    }
    checkEqual(
        first.get().covers(topic.get()),
        ReferenceMatcher.covers(
            ReferenceMatcher.segments(lines.get(1)),
            first.get().exact(),
            ReferenceMatcher.segments(lines.get(0))),
        "the rule agrees");
    second.ifPresent(other -> compare(first.get(), other, topic.get()));
  }

  private static Optional<TopicPattern> pattern(String text, boolean exact) {
    Optional<TopicPattern> pattern =
        FuzzAssertions.parsed(text, it -> TopicPattern.parse(it, exact));
    pattern.ifPresent(
        it -> checkEqual(TopicPattern.parse(it.toString(), exact), it, "printing keeps a pattern"));
    return pattern;
  }

  private static void compare(TopicPattern first, TopicPattern second, Topic topic) {
    if (first.covers(second) && second.covers(topic)) {
      check(first.covers(topic), "covering is transitive");
    }
    TopicPattern span = first.span(second);
    check(span.covers(first) && span.covers(second), "a span covers both");
  }
}
