package dev.earshot.model.match;

import dev.earshot.v1.Value;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Indexes the tests on one field at a {@link SubscriptionDecisionTree} node, to find those that a
 * value passes.
 */
final class FieldConditionIndex<V> {
  private final IntervalTree<V> intervals = new IntervalTree<>();
  private final SubstringIndex<V> fragments = new SubstringIndex<>();

  boolean isEmpty() {
    return intervals.isEmpty() && fragments.isEmpty();
  }

  V getOrAdd(DecisionTreeBranch.OnField branch, Supplier<V> newChild) {
    return branch instanceof DecisionTreeBranch.Within within
        ? intervals.getOrAdd(within.interval(), newChild)
        : fragments.getOrAdd(((DecisionTreeBranch.Holds) branch).fragment(), newChild);
  }

  void remove(DecisionTreeBranch.OnField branch) {
    if (branch instanceof DecisionTreeBranch.Within within) {
      intervals.remove(within.interval());
    } else {
      fragments.remove(((DecisionTreeBranch.Holds) branch).fragment());
    }
  }

  /** Visits the children that the value leads to. Stops, with false, when the visitor does. */
  boolean visit(@Nullable Value value, Predicate<V> visitor) {
    ScalarValue scalar = ScalarValue.of(value);
    if (scalar == null) {
      return true;
    }
    return intervals.visit(scalar, visitor)
        && (!(scalar instanceof ScalarValue.Str text) || fragments.visit(text.value(), visitor));
  }
}
