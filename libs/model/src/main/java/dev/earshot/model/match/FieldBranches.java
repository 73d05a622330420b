package dev.earshot.model.match;

import dev.earshot.v1.Value;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The children that one field's value can lead to. */
final class FieldBranches<V> {
  private final IntervalMap<V> intervals = new IntervalMap<>();
  private final FragmentMap<V> fragments = new FragmentMap<>();

  boolean isEmpty() {
    return intervals.isEmpty() && fragments.isEmpty();
  }

  V getOrAdd(Branch.OnField branch, Supplier<V> newChild) {
    return branch instanceof Branch.Within within
        ? intervals.getOrAdd(within.interval(), newChild)
        : fragments.getOrAdd(((Branch.Holds) branch).fragment(), newChild);
  }

  void remove(Branch.OnField branch) {
    if (branch instanceof Branch.Within within) {
      intervals.remove(within.interval());
    } else {
      fragments.remove(((Branch.Holds) branch).fragment());
    }
  }

  /** Visits the children that the value leads to. Stops, with false, when the visitor does. */
  boolean visit(@Nullable Value value, Predicate<V> visitor) {
    Scalar scalar = Scalar.of(value);
    if (scalar == null) {
      return true;
    }
    return intervals.visit(scalar, visitor)
        && (!(scalar instanceof Scalar.Str text) || fragments.visit(text.value(), visitor));
  }
}
