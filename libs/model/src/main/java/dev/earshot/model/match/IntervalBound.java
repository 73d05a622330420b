package dev.earshot.model.match;

/**
 * One end of an {@link Interval}: the point just before a value, or just after it, in the order of
 * all scalars.
 */
record IntervalBound(ScalarValue value, boolean after) implements Comparable<IntervalBound> {
  static final IntervalBound STRINGS = before(new ScalarValue.Str(""));
  static final IntervalBound NUMBERS = before(new ScalarValue.Decimal(Double.NEGATIVE_INFINITY));
  static final IntervalBound BOOLEANS = before(new ScalarValue.Bool(false));
  static final IntervalBound END = new IntervalBound(new ScalarValue.Bool(true), true);

  static IntervalBound before(ScalarValue value) {
    return new IntervalBound(value, false);
  }

  /**
   * The point just after a value. If the value has a successor, it is written as the point before
   * that, so that equal bounds are equal objects.
   */
  static IntervalBound after(ScalarValue value) {
    if (value instanceof ScalarValue.Str string) {
      return before(new ScalarValue.Str(string.value() + '\0'));
    }
    return value.equals(BOOLEANS.value) ? before(END.value) : new IntervalBound(value, true);
  }

  /** The point after all strings that start with the prefix. */
  static IntervalBound afterPrefix(String prefix) {
    for (int end = prefix.length(); end > 0; ) {
      int last = prefix.codePointBefore(end);
      end -= Character.charCount(last);
      if (last < Character.MAX_CODE_POINT) {
        int next = last + 1 == Character.MIN_SURROGATE ? Character.MAX_SURROGATE + 1 : last + 1;
        return before(new ScalarValue.Str(prefix.substring(0, end) + Character.toString(next)));
      }
    }
    return NUMBERS;
  }

  /** Whether exactly one value lies between this bound and a later one. */
  boolean isOneValueFrom(IntervalBound later) {
    if (value instanceof ScalarValue.Str low && later.value instanceof ScalarValue.Str high) {
      return high.value().length() == low.value().length() + 1
          && high.value().endsWith("\0")
          && high.value().startsWith(low.value());
    }
    return value.compareTo(later.value) == 0 || (compareTo(BOOLEANS) == 0 && !later.after);
  }

  boolean isBefore(IntervalBound other) {
    return compareTo(other) < 0;
  }

  boolean isBefore(ScalarValue other) {
    int order = value.compareTo(other);
    return order < 0 || (order == 0 && !after);
  }

  IntervalBound min(IntervalBound other) {
    return isBefore(other) ? this : other;
  }

  IntervalBound max(IntervalBound other) {
    return isBefore(other) ? other : this;
  }

  @Override
  public int compareTo(IntervalBound other) {
    int order = value.compareTo(other.value);
    return order != 0 ? order : Boolean.compare(after, other.after);
  }
}
