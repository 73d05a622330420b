package dev.earshot.model.match;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * One "and" clause of a {@link NormalizedFilter}: it matches the records in which each of its
 * fields has an allowed value.
 *
 * @param fields in order of name, each field once
 * @param exact false if it was widened, and may match records that its filter does not accept
 */
record Conjunction(List<FieldValues> fields, boolean exact) {
  record FieldValues(String field, AllowedFieldValues values) {}

  static Conjunction of(FieldConstraint constraint) {
    return new Conjunction(
        List.of(new FieldValues(constraint.field(), AllowedFieldValues.of(constraint))), true);
  }

  boolean isEmpty() {
    return fields.stream().anyMatch(entry -> entry.values.isEmpty());
  }

  Conjunction and(Conjunction other) {
    Map<String, FieldValues> all = byField();
    other.fields.forEach(
        entry ->
            all.merge(
                entry.field, entry, (a, b) -> new FieldValues(a.field, a.values.and(b.values))));
    return new Conjunction(List.copyOf(all.values()), exact && other.exact);
  }

  /** Whether {@link #span} loses nothing: both are plain ranges or sets of the same one field. */
  boolean joins(Conjunction other) {
    return isPlainField()
        && other.isPlainField()
        && fields.get(0).field.equals(other.fields.get(0).field);
  }

  private boolean isPlainField() {
    return fields.size() == 1 && !fields.get(0).values.hasPattern();
  }

  /** One conjunction that matches all that either does, and perhaps more. */
  Conjunction span(Conjunction other) {
    Map<String, FieldValues> mine = byField();
    List<FieldValues> shared = new ArrayList<>();
    for (FieldValues theirs : other.fields) {
      FieldValues entry = mine.get(theirs.field);
      if (entry != null) {
        shared.add(new FieldValues(entry.field, entry.values.span(theirs.values)));
      }
    }
    return new Conjunction(List.copyOf(shared), exact && other.exact && joins(other));
  }

  private Map<String, FieldValues> byField() {
    Map<String, FieldValues> byField = new TreeMap<>();
    fields.forEach(entry -> byField.put(entry.field, entry));
    return byField;
  }

  /** Looks only at the fields that both name, in one pass over the two lists. */
  boolean intersects(Conjunction other) {
    for (int i = 0, j = 0; i < fields.size() && j < other.fields.size(); ) {
      int order = fields.get(i).field.compareTo(other.fields.get(j).field);
      if (order < 0) {
        i++;
      } else if (order > 0) {
        j++;
      } else if (!fields.get(i++).values.intersects(other.fields.get(j++).values)) {
        return false;
      }
    }
    return true;
  }

  boolean covers(Conjunction other) {
    int covered = 0;
    for (FieldValues theirs : other.fields) {
      if (covered < fields.size() && fields.get(covered).field.equals(theirs.field)) {
        if (!fields.get(covered).values.covers(theirs.values)) {
          return false;
        }
        covered++;
      }
    }
    return exact && covered == fields.size();
  }
}
