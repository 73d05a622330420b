package dev.earshot.sim.cluster;

import dev.earshot.v1.Value;

/** Makes the values of message fields from plain Java values. */
public final class FieldValues {
  private FieldValues() {}

  public static Value of(Object plain) {
    Value.Builder value = Value.newBuilder();
    if (plain instanceof Boolean flag) {
      value.setBoolValue(flag);
    } else if (plain instanceof Double decimal) {
      value.setDoubleValue(decimal);
    } else if (plain instanceof Number integer) {
      value.setIntValue(integer.longValue());
    } else {
      value.setStringValue(plain.toString());
    }
    return value.build();
  }
}
