package dev.earshot.bench.micro;

import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.SubscriptionIndex;
import dev.earshot.model.match.Topic;
import dev.earshot.model.match.TopicPattern;
import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Times matching one message against 100,000 subscriptions, of which ten match. Each call takes
 * another message.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 5, time = 1)
@Measurement(iterations = 4, time = 1)
@Fork(1)
public class MatchBenchmark {
  private static final int SUBSCRIPTIONS = 100_000;
  private static final int GROUPS = 10_000;

  /** What tells the subscriptions apart. */
  public enum By {
    TOPIC,
    AUDIENCE,
    FILTER
  }

  private record Published(Topic topic, Audience audience, Map<String, Value> fields) {}

  @Param public By by = By.TOPIC;

  private final SubscriptionIndex<Integer> index = new SubscriptionIndex<>();
  private final List<MessageSelector> selectors = new ArrayList<>();
  private final List<Published> messages = new ArrayList<>();
  private int turn;

  @Setup
  public void subscribe() {
    for (int i = 0; i < SUBSCRIPTIONS; i++) {
      selectors.add(selector(i % GROUPS));
      index.put(i, selectors.get(i));
    }
    for (int group = 0; group < GROUPS; group++) {
      messages.add(message(group));
    }
    if (indexed().size() != SUBSCRIPTIONS / GROUPS || scanned().size() != SUBSCRIPTIONS / GROUPS) {
      throw new IllegalStateException("ten subscriptions were meant to match");
    }
  }

  @Benchmark
  public List<Integer> indexed() {
    Published message = next();
    List<Integer> found = new ArrayList<>();
    index.forEachMatch(message.topic(), message.audience(), message.fields(), found::add);
    return found;
  }

  @Benchmark
  public List<Integer> scanned() {
    Published message = next();
    List<Integer> found = new ArrayList<>();
    for (int i = 0; i < selectors.size(); i++) {
      if (selectors.get(i).selects(message.topic(), message.audience(), message.fields())) {
        found.add(i);
      }
    }
    return found;
  }

  private Published next() {
    // A large prime stride, so that one call leaves little in the CPU's cache for the next.
    turn = (turn + 7_919) % GROUPS;
    return messages.get(turn);
  }

  private MessageSelector selector(int group) {
    return new MessageSelector(
        TopicPattern.parse(by == By.TOPIC ? "orders.shop" + group : "orders", /* exact= */ false),
        Attributes.of(List.of("gpu", "rack=" + group)),
        Filter.parse(
            by == By.FILTER
                ? "price >= %d and price < %d".formatted(10 * group, 10 * group + 10)
                : ""));
  }

  private Published message(int group) {
    return new Published(
        Topic.parse("orders.shop" + group + ".paid"),
        Audience.parse(by == By.AUDIENCE ? "gpu & rack=" + group + " & !canary" : ""),
        Map.of("price", Value.newBuilder().setIntValue(10L * group + 5).build()));
  }
}
