package dev.earshot.fuzz;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.earshot.sim.cluster.FrameInterceptor;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.wire.overlay.Frame;
import java.util.List;

/**
 * Sets one field to one value in every second frame that can hold it, for a limited number of
 * frames.
 */
final class FrameFieldOverrider implements FrameInterceptor {
  private static final int MOST_OVERRIDES = 40;

  private final FrameSchema schema;
  private final String fieldName;
  private final Object value;
  private int chances;
  private long revision;

  /** A value of a repeated field becomes its only one, unless it is a list. */
  FrameFieldOverrider(FrameSchema schema, String fieldName, Object value) {
    this.schema = schema;
    this.fieldName = fieldName;
    this.value = value;
  }

  boolean hasOverridden() {
    return chances > 0;
  }

  @Override
  public void intercept(SimPeer sender, SimPeer receiver, Frame frame) {
    Frame overridden = chances < 2 * MOST_OVERRIDES ? (Frame) overridden(frame) : frame;
    receiver.receive(sender, !overridden.equals(frame) && chances++ % 2 == 0 ? overridden : frame);
  }

  private Message overridden(Message message) {
    revision = FrameSchema.revisionIn(message, revision);
    Message.Builder builder = message.toBuilder();
    for (FieldDescriptor field : message.getDescriptorForType().getFields()) {
      if (field.getFullName().equals(fieldName)) {
        if (field.getRealContainingOneof() == null || message.hasField(field)) {
          builder.setField(
              field, field.isRepeated() && !(value instanceof List) ? List.of(value) : value);
        }
      } else if (field.isRepeated()) {
        List<?> items = (List<?>) message.getField(field);
        builder.setField(field, items.stream().map(it -> within(message, field, it)).toList());
      } else if (message.hasField(field)) {
        builder.setField(field, within(message, field, message.getField(field)));
      }
    }
    return builder.build();
  }

  private Object within(Message owner, FieldDescriptor field, Object content) {
    Message inner = schema.nested(owner, field, content, revision);
    Message changed = inner == null ? null : overridden(inner);
    if (changed == null || changed.equals(inner)) {
      return content;
    }
    return content instanceof Message ? changed : changed.toByteString();
  }
}
