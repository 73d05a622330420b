package dev.earshot.model.match;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The records that have each of some fields, with a value in its domain.
 *
 * @param sides in order of field name, each field once
 * @param exact false if it was widened, and may hold records that its filter does not accept
 */
record Conjunction(List<Side> sides, boolean exact) {
  record Side(String field, ValueSet domain) {}

  static Conjunction of(FieldConstraint constraint) {
    return new Conjunction(List.of(new Side(constraint.field(), ValueSet.of(constraint))), true);
  }

  boolean isEmpty() {
    return sides.stream().anyMatch(side -> side.domain.isEmpty());
  }

  Conjunction and(Conjunction other) {
    Map<String, Side> all = byField();
    other.sides.forEach(
        side -> all.merge(side.field, side, (a, b) -> new Side(a.field, a.domain.and(b.domain))));
    return new Conjunction(List.copyOf(all.values()), exact && other.exact);
  }

  /** Whether {@link #span} loses nothing: both are plain ranges or sets of the same one field. */
  boolean joins(Conjunction other) {
    return isPlainField()
        && other.isPlainField()
        && sides.get(0).field.equals(other.sides.get(0).field);
  }

  private boolean isPlainField() {
    return sides.size() == 1 && !sides.get(0).domain.hasPattern();
  }

  /** One box that holds both. */
  Conjunction span(Conjunction other) {
    Map<String, Side> mine = byField();
    List<Side> shared = new ArrayList<>();
    for (Side theirs : other.sides) {
      Side side = mine.get(theirs.field);
      if (side != null) {
        shared.add(new Side(side.field, side.domain.span(theirs.domain)));
      }
    }
    return new Conjunction(List.copyOf(shared), exact && other.exact && joins(other));
  }

  private Map<String, Side> byField() {
    Map<String, Side> byField = new TreeMap<>();
    sides.forEach(side -> byField.put(side.field, side));
    return byField;
  }

  /** Looks only at the fields that both name, in one pass over the two lists. */
  boolean intersects(Conjunction other) {
    for (int i = 0, j = 0; i < sides.size() && j < other.sides.size(); ) {
      int order = sides.get(i).field.compareTo(other.sides.get(j).field);
      if (order < 0) {
        i++;
      } else if (order > 0) {
        j++;
      } else if (!sides.get(i++).domain.intersects(other.sides.get(j++).domain)) {
        return false;
      }
    }
    return true;
  }

  boolean covers(Conjunction other) {
    int covered = 0;
    for (Side theirs : other.sides) {
      if (covered < sides.size() && sides.get(covered).field.equals(theirs.field)) {
        if (!sides.get(covered).domain.covers(theirs.domain)) {
          return false;
        }
        covered++;
      }
    }
    return exact && covered == sides.size();
  }
}
