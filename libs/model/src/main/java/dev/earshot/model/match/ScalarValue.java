package dev.earshot.model.match;

import dev.earshot.v1.Value;
import org.jspecify.annotations.Nullable;

/**
 * A field's value or a literal, in the one form that makes equal values equal objects. All share
 * one order: strings, then numbers, then booleans. Each prints as JSON.
 */
sealed interface ScalarValue extends Comparable<ScalarValue> {
  enum Type {
    STRING,
    NUMBER,
    BOOLEAN
  }

  record Str(String value) implements ScalarValue {
    @Override
    public String toString() {
      return UnicodeText.quote(value);
    }
  }

  record Int(long value) implements ScalarValue {
    @Override
    public String toString() {
      return Long.toString(value);
    }
  }

  /** A number that no {@link Int} equals. */
  record Decimal(double value) implements ScalarValue {
    @Override
    public String toString() {
      return Double.toString(value);
    }
  }

  record Bool(boolean value) implements ScalarValue {
    @Override
    public String toString() {
      return Boolean.toString(value);
    }
  }

  /** Null for a missing field, and for a value that has no kind or is not finite. */
  static @Nullable ScalarValue of(@Nullable Value value) {
    if (value == null) {
      return null;
    }
    return switch (value.getKindCase()) {
      case STRING_VALUE -> new Str(UnicodeText.normalize(value.getStringValue()));
      case INT_VALUE -> new Int(value.getIntValue());
      case DOUBLE_VALUE ->
          Double.isFinite(value.getDoubleValue()) ? number(value.getDoubleValue()) : null;
      case BOOL_VALUE -> new Bool(value.getBoolValue());
      case KIND_NOT_SET -> null;
    };
  }

  static ScalarValue number(double value) {
    boolean whole = value == Math.rint(value) && value >= -0x1p63 && value < 0x1p63;
    return whole ? new Int((long) value) : new Decimal(value);
  }

  default Type type() {
    if (this instanceof Str) {
      return Type.STRING;
    }
    return this instanceof Bool ? Type.BOOLEAN : Type.NUMBER;
  }

  @Override
  default int compareTo(ScalarValue other) {
    if (this instanceof Str a && other instanceof Str b) {
      return UnicodeText.compare(a.value(), b.value());
    } else if (this instanceof Int a && other instanceof Int b) {
      return Long.compare(a.value(), b.value());
    } else if (this instanceof Decimal a && other instanceof Decimal b) {
      return Double.compare(a.value(), b.value());
    } else if (this instanceof Int a && other instanceof Decimal b) {
      return isBelow(a, b) ? -1 : 1;
    } else if (this instanceof Decimal a && other instanceof Int b) {
      return isBelow(b, a) ? 1 : -1;
    } else if (this instanceof Bool a && other instanceof Bool b) {
      return Boolean.compare(a.value(), b.value());
    }
    return type().compareTo(other.type());
  }

  /** Exact, where converting the integer to a double would round it. */
  private static boolean isBelow(Int integer, Decimal decimal) {
    return decimal.value() >= -0x1p63 && integer.value() <= (long) Math.floor(decimal.value());
  }
}
