package dev.earshot.model.match;

import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.earshot.model.Refusal;
import dev.earshot.v1.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

final class Fixtures {
  static final String COMPOSED = "caf\u00e9";
  static final String DECOMPOSED = "cafe\u0301";
  static final String LONE_SURROGATE = String.valueOf(Character.MIN_HIGH_SURROGATE);

  private Fixtures() {}

  static Value value(Object plain) {
    Value.Builder value = Value.newBuilder();
    if (plain instanceof Boolean bool) {
      value.setBoolValue(bool);
    } else if (plain instanceof Double decimal) {
      value.setDoubleValue(decimal);
    } else if (plain instanceof Number integer) {
      value.setIntValue(integer.longValue());
    } else {
      value.setStringValue((String) plain);
    }
    return value.build();
  }

  /** Takes a name, its value, the next name and so on. */
  static Map<String, Value> fields(Object... pairs) {
    Map<String, Value> fields = new LinkedHashMap<>();
    for (int i = 0; i < pairs.length; i += 2) {
      fields.put((String) pairs[i], value(pairs[i + 1]));
    }
    return fields;
  }

  static Attributes attributes(String... attributes) {
    return Attributes.of(List.of(attributes));
  }

  static String chain(int count, String joint, IntFunction<String> part) {
    return IntStream.range(0, count).mapToObj(part).collect(Collectors.joining(joint));
  }

  static void assertInvalid(ThrowingCallable call, String reason) {
    assertRefused(call, Refusal.Kind.INVALID, reason);
  }

  static void assertTooLarge(ThrowingCallable call, String reason) {
    assertRefused(call, Refusal.Kind.TOO_LARGE, reason);
  }

  private static void assertRefused(ThrowingCallable call, Refusal.Kind kind, String reason) {
    assertThatExceptionOfType(Refusal.class)
        .isThrownBy(call)
        .withMessageContaining(reason)
        .extracting(Refusal::kind)
        .isEqualTo(kind);
  }
}
