package dev.earshot.model.match;

/** The scalars between two bounds. */
record Interval(IntervalBound from, IntervalBound to) implements Comparable<Interval> {
  static final Interval EVERYTHING = new Interval(IntervalBound.STRINGS, IntervalBound.END);

  static Interval of(ScalarValue.Type type) {
    return switch (type) {
      case STRING -> new Interval(IntervalBound.STRINGS, IntervalBound.NUMBERS);
      case NUMBER -> new Interval(IntervalBound.NUMBERS, IntervalBound.BOOLEANS);
      case BOOLEAN -> new Interval(IntervalBound.BOOLEANS, IntervalBound.END);
    };
  }

  boolean isEmpty() {
    return !from.isBefore(to);
  }

  boolean isOneValue() {
    return from.isOneValueFrom(to);
  }

  /** Whether it stops short of both ends of its type. */
  boolean isBounded() {
    Interval type = of(from.value().type());
    return type.from.isBefore(from) && to.isBefore(type.to);
  }

  Interval overlap(Interval other) {
    return new Interval(from.max(other.from), to.min(other.to));
  }

  /** Whether a prefix that all its strings share holds the fragment. */
  boolean startsWithTextHolding(String fragment) {
    if (!(from.value() instanceof ScalarValue.Str least)) {
      return false;
    }
    int at = least.value().indexOf(fragment);
    return at >= 0
        && !IntervalBound.afterPrefix(least.value().substring(0, at + fragment.length()))
            .isBefore(to);
  }

  @Override
  public int compareTo(Interval other) {
    int order = from.compareTo(other.from);
    return order != 0 ? order : to.compareTo(other.to);
  }
}
