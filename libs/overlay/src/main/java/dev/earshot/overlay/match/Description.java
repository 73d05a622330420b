package dev.earshot.overlay.match;

import static java.util.Comparator.comparingInt;

import dev.earshot.overlay.input.Limit;
import dev.earshot.v1.Value;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Derives an advertisement from records. */
final class Description {
  /** Far below the limit on expressions, as advertisements travel between peers. */
  private static final int MOST_BYTES = 4 << 10;

  private static final int JOINT_BYTES = " and ()".length();

  private Description() {}

  /** The text of a filter that accepts them all. */
  static String of(Iterable<Map<String, Value>> records) {
    List<Expression<Constraint>> shortestFirst =
        summarize(records).stream()
            .map(FieldSummary::condition)
            .sorted(comparingInt(Description::bytes))
            .toList();
    List<Expression<Constraint>> kept = new ArrayList<>();
    int total = 0;
    for (Expression<Constraint> condition : shortestFirst) {
      total += bytes(condition) + JOINT_BYTES;
      if (total > MOST_BYTES) {
        break;
      }
      kept.add(condition);
    }
    return FilterGrammar.INSTANCE.print(Expression.all(kept));
  }

  /** Only fields that every record has: any constraint on a missing field is false. */
  private static Collection<FieldSummary> summarize(Iterable<Map<String, Value>> records) {
    Map<String, FieldSummary> common = new TreeMap<>();
    boolean first = true;
    for (Map<String, Value> fields : records) {
      if (first) {
        fields.keySet().stream()
            .filter(name -> Text.isUnicode(name) && Text.bytes(name) <= Limit.NAME.max())
            .forEach(name -> common.put(name, new FieldSummary(name)));
        first = false;
      }
      for (var entries = common.entrySet().iterator(); entries.hasNext(); ) {
        Map.Entry<String, FieldSummary> entry = entries.next();
        Scalar value = Scalar.of(fields.get(entry.getKey()));
        if (value == null || (value instanceof Scalar.Str text && !Text.isUnicode(text.value()))) {
          entries.remove();
        } else {
          entry.getValue().add(value);
        }
      }
    }
    return common.values();
  }

  private static int bytes(Expression<Constraint> condition) {
    return Text.bytes(FilterGrammar.INSTANCE.print(condition));
  }
}
