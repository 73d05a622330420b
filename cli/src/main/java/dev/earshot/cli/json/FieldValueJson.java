package dev.earshot.cli.json;

import dev.earshot.model.Refusal;
import dev.earshot.v1.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Converts JSON values to the values of message and record fields. */
public final class FieldValueJson {
  private FieldValueJson() {}

  /** Empty for null, arrays and objects, which no field can hold. */
  public static Optional<Value> fromJson(@Nullable Object json) {
    Value.Builder value = Value.newBuilder();
    if (json instanceof String text) {
      value.setStringValue(text);
    } else if (json instanceof Boolean flag) {
      value.setBoolValue(flag);
    } else if (json instanceof BigInteger integer && integer.bitLength() < Long.SIZE) {
      value.setIntValue(integer.longValue());
    } else if (json instanceof Number number) {
      if (!Double.isFinite(number.doubleValue())) {
        throw Refusal.invalid("the number " + number + " is too large; quote it to make it text");
      }
      value.setDoubleValue(number.doubleValue());
    } else {
      return Optional.empty();
    }
    return Optional.of(value.build());
  }

  /** The members of an object that fields can hold. */
  public static Map<String, Value> fieldsOf(Map<?, ?> object) {
    Map<String, Value> fields = new LinkedHashMap<>();
    object.forEach(
        (name, json) -> fromJson(json).ifPresent(value -> fields.put(name.toString(), value)));
    return fields;
  }

  /** Whether a field holds this value with nothing lost. */
  public static boolean fitsExactly(@Nullable Object json) {
    if (json instanceof BigInteger integer) {
      return integer.bitLength() < Long.SIZE;
    }
    if (json instanceof BigDecimal decimal) {
      double rounded = decimal.doubleValue();
      return Double.isFinite(rounded) && BigDecimal.valueOf(rounded).compareTo(decimal) == 0;
    }
    return json instanceof String || json instanceof Boolean;
  }
}
