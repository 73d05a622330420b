package dev.earshot.model.match;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The values that one field may have: those in the intervals that also end with the suffix and
 * contain every fragment. Numbers count as real numbers, so there is one between any two.
 *
 * @param intervals in order, with a gap between each two; only strings if there is a pattern
 */
record AllowedFieldValues(List<Interval> intervals, String suffix, List<String> fragments) {
  /** {@link #covers} compares each fragment with each of the other's, so it gives up past this. */
  private static final int MAX_FRAGMENTS_COVERED = 8;

  private static final AllowedFieldValues NOTHING = within();

  static AllowedFieldValues of(FieldConstraint constraint) {
    ScalarValue literal = constraint.literal();
    Interval type = Interval.of(literal.type());
    IntervalBound before = IntervalBound.before(literal);
    IntervalBound after = IntervalBound.after(literal);
    return switch (constraint.operator()) {
      case EQUAL -> within(new Interval(before, after));
      case NOT_EQUAL -> within(new Interval(type.from(), before), new Interval(after, type.to()));
      case AT_MOST -> within(new Interval(type.from(), after));
      case AT_LEAST -> within(new Interval(before, type.to()));
      case LESS -> within(new Interval(type.from(), before));
      case GREATER -> within(new Interval(after, type.to()));
      case PREFIX -> within(new Interval(before, IntervalBound.afterPrefix(constraint.text())));
      case SUFFIX -> new AllowedFieldValues(List.of(type), constraint.text(), List.of());
      case CONTAINS ->
          new AllowedFieldValues(
              List.of(type),
              "",
              constraint.text().isEmpty() ? List.of() : List.of(constraint.text()));
      case EXISTS -> within(Interval.EVERYTHING);
    };
  }

  private static AllowedFieldValues within(Interval... intervals) {
    return new AllowedFieldValues(
        Stream.of(intervals).filter(each -> !each.isEmpty()).toList(), "", List.of());
  }

  boolean isEmpty() {
    return intervals.isEmpty();
  }

  boolean hasPattern() {
    return !suffix.isEmpty() || !fragments.isEmpty();
  }

  AllowedFieldValues and(AllowedFieldValues other) {
    if (!suffixAgrees(other)) {
      return NOTHING;
    }
    List<Interval> shared = new ArrayList<>();
    for (int i = 0, j = 0; i < intervals.size() && j < other.intervals.size(); ) {
      Interval mine = intervals.get(i);
      Interval theirs = other.intervals.get(j);
      if (meets(mine, other, theirs)) {
        shared.add(mine.overlap(theirs));
      }
      if (mine.to().isBefore(theirs.to())) {
        i++;
      } else {
        j++;
      }
    }
    return new AllowedFieldValues(
        List.copyOf(shared),
        suffix.length() > other.suffix.length() ? suffix : other.suffix,
        Stream.concat(fragments.stream(), other.fragments.stream()).distinct().toList());
  }

  /** All the intervals of both, which is their exact union if neither has a pattern. */
  AllowedFieldValues span(AllowedFieldValues other) {
    List<Interval> joined = new ArrayList<>();
    for (Interval next :
        Stream.concat(intervals.stream(), other.intervals.stream()).sorted().toList()) {
      int last = joined.size() - 1;
      if (last < 0 || joined.get(last).to().isBefore(next.from())) {
        joined.add(next);
      } else {
        joined.set(
            last, new Interval(joined.get(last).from(), joined.get(last).to().max(next.to())));
      }
    }
    return new AllowedFieldValues(List.copyOf(joined), "", List.of());
  }

  /** Whether {@link #and} would leave anything, found without allocating. */
  boolean intersects(AllowedFieldValues other) {
    if (!suffixAgrees(other)) {
      return false;
    }
    for (int i = 0, j = 0; i < intervals.size() && j < other.intervals.size(); ) {
      Interval mine = intervals.get(i);
      Interval theirs = other.intervals.get(j);
      if (meets(mine, other, theirs)) {
        return true;
      }
      if (mine.to().isBefore(theirs.to())) {
        i++;
      } else {
        j++;
      }
    }
    return false;
  }

  private boolean suffixAgrees(AllowedFieldValues other) {
    return suffix.endsWith(other.suffix) || other.suffix.endsWith(suffix);
  }

  /**
   * Whether two intervals share a value. A range of strings is assumed to have one that fits any
   * pattern, so patterns rule out only single strings.
   */
  private boolean meets(Interval mine, AllowedFieldValues other, Interval theirs) {
    IntervalBound from = mine.from().max(theirs.from());
    IntervalBound to = mine.to().min(theirs.to());
    return from.isBefore(to)
        && (!from.isOneValueFrom(to)
            || (fitsPattern(from.value()) && other.fitsPattern(from.value())));
  }

  private boolean fitsPattern(ScalarValue value) {
    if (!(value instanceof ScalarValue.Str string)) {
      return !hasPattern();
    }
    for (int i = 0; i < fragments.size(); i++) {
      if (!string.value().contains(fragments.get(i))) {
        return false;
      }
    }
    return string.value().endsWith(suffix);
  }

  boolean covers(AllowedFieldValues other) {
    return !other.intersects(gaps())
        && other.intervals.stream().allMatch(theirs -> patternCovers(other, theirs));
  }

  private AllowedFieldValues gaps() {
    List<Interval> gaps = new ArrayList<>();
    IntervalBound from = Interval.EVERYTHING.from();
    for (Interval interval : intervals) {
      gaps.add(new Interval(from, interval.from()));
      from = interval.to();
    }
    gaps.add(new Interval(from, Interval.EVERYTHING.to()));
    return within(gaps.toArray(Interval[]::new));
  }

  private boolean patternCovers(AllowedFieldValues other, Interval theirs) {
    if (theirs.isOneValue()) {
      return fitsPattern(theirs.from().value());
    }
    return other.suffix.endsWith(suffix)
        && fragments.size() <= MAX_FRAGMENTS_COVERED
        && fragments.stream()
            .allMatch(
                fragment -> other.patternHolds(fragment) || theirs.startsWithTextHolding(fragment));
  }

  private boolean patternHolds(String fragment) {
    return suffix.contains(fragment)
        || fragments.stream().anyMatch(each -> each.contains(fragment));
  }
}
