package dev.earshot.fuzz;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Changes a frame's fields at any depth: to extremes, to near misses, or to others' values. */
final class FrameMutator {
  private static final int DEEPEST_GENERATED = 4;
  private static final int BORROW_ATTEMPTS = 12;
  private static final List<Long> NUMBERS =
      List.of(
          0L,
          1L,
          2L,
          -1L,
          31L,
          32L,
          33L,
          63L,
          64L,
          65L,
          1_000L,
          0x7fff_ffffL,
          0x8000_0000L,
          0xffff_ffffL,
          1L << 40,
          1L << 62,
          Long.MAX_VALUE - 1,
          Long.MAX_VALUE,
          Long.MIN_VALUE);
  private static final List<String> TEXTS =
      List.of(
          "",
          "0",
          "3",
          "9",
          ".",
          "a",
          "a.b.c",
          "a..b",
          "*",
          "(",
          "n >",
          "\u00e9",
          "e\u0301",
          "0".repeat(200),
          "a.".repeat(70) + "a",
          "x".repeat(17_000));

  private final FrameSchema schema;
  private final RandomGenerator random;
  private final Supplier<Frame> earlier;
  private long revision;

  /** Borrows values from the frames that {@code earlier} draws. */
  FrameMutator(FrameSchema schema, RandomGenerator random, Supplier<Frame> earlier) {
    this.schema = schema;
    this.random = random;
    this.earlier = earlier;
  }

  Frame alter(Frame frame) {
    Message result = frame;
    do {
      result = altered(result);
    } while (random.nextInt(3) == 0);
    return (Frame) result;
  }

  private Message altered(Message message) {
    FieldDescriptor field = chooseField(message);
    if (field == null) {
      return message;
    }
    Message.Builder builder = message.toBuilder();
    if (field.isRepeated()) {
      List<Object> values = new ArrayList<>((List<?>) message.getField(field));
      alterList(message, field, values);
      builder.clearField(field);
      values.forEach(value -> builder.addRepeatedField(field, value));
    } else if (random.nextInt(12) == 0) {
      builder.clearField(field);
    } else if (message.hasField(field)) {
      builder.setField(field, altered(message, field, message.getField(field)));
    } else {
      builder.setField(field, generated(message, field, 0));
    }
    return builder.build();
  }

  /** Prefers nested fields, or few mutations would reach the content of a control message. */
  private @Nullable FieldDescriptor chooseField(Message message) {
    revision = FrameSchema.revisionIn(message, revision);
    List<FieldDescriptor> present = List.copyOf(message.getAllFields().keySet());
    List<FieldDescriptor> nested = present.stream().filter(FrameMutator::mayNest).toList();
    List<FieldDescriptor> all = message.getDescriptorForType().getFields();
    boolean envelope =
        message instanceof Frame || message instanceof SteeringFrame || all.size() < 3;
    if (!nested.isEmpty() && random.nextInt(envelope ? 6 : 2) > 0) {
      return pick(nested);
    }
    return all.isEmpty() ? null : pick(present.isEmpty() || random.nextBoolean() ? all : present);
  }

  private static boolean mayNest(FieldDescriptor field) {
    return field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
        || field.getJavaType() == FieldDescriptor.JavaType.BYTE_STRING;
  }

  private void alterList(Message owner, FieldDescriptor field, List<Object> values) {
    int at = values.isEmpty() ? -1 : random.nextInt(values.size());
    switch (at < 0 ? 0 : random.nextInt(8)) {
      case 0 -> values.add(generated(owner, field, 0));
      case 1 -> values.remove(at);
      case 2 -> values.addAll(Collections.nCopies(pick(List.of(1, 1, 300)), values.get(at)));
      case 3 -> Collections.reverse(values);
      default -> values.set(at, altered(owner, field, values.get(at)));
    }
  }

  private Object altered(Message owner, FieldDescriptor field, Object value) {
    Message inner = schema.nested(owner, field, value, revision);
    if (inner != null && random.nextInt(6) > 0) {
      return value instanceof Message ? altered(inner) : altered(inner).toByteString();
    }
    if (random.nextBoolean()) {
      return generated(owner, field, 0);
    }
    if (value instanceof Long number) {
      return near(number);
    } else if (value instanceof Integer number) {
      return (int) near(number);
    } else if (value instanceof Boolean flag) {
      return !flag;
    } else if (value instanceof String text) {
      return text.substring(0, random.nextInt(text.length() + 1)) + pick(List.of("", "0", "1"));
    } else if (value instanceof ByteString bytes) {
      return bytes.substring(0, random.nextInt(bytes.size() + 1));
    }
    return generated(owner, field, 0);
  }

  private long near(long number) {
    return random.nextBoolean()
        ? number + random.nextInt(-3, 4)
        : number ^ (1L << random.nextInt(Long.SIZE));
  }

  private Object generated(Message owner, FieldDescriptor field, int depth) {
    Object borrowed = random.nextBoolean() ? borrowed(field) : null;
    if (borrowed != null) {
      return borrowed;
    }
    return switch (field.getJavaType()) {
      case INT -> pick(NUMBERS).intValue();
      case LONG -> pick(NUMBERS);
      case FLOAT -> Float.NaN;
      case DOUBLE -> pick(List.of(Double.NaN, Double.NEGATIVE_INFINITY, -0.0, 1e300));
      case BOOLEAN -> true;
      case STRING -> pick(TEXTS);
      case ENUM -> field.getEnumType().findValueByNumberCreatingIfUnknown(random.nextInt(-1, 6));
      case MESSAGE -> filled(owner.toBuilder().newBuilderForField(field).buildPartial(), depth);
      case BYTE_STRING -> {
        Message inner = schema.inside(owner, field, revision);
        yield inner == null
            ? ByteString.copyFromUtf8(pick(TEXTS))
            : filled(inner, depth).toByteString();
      }
    };
  }

  private Message filled(Message empty, int depth) {
    Message.Builder builder = empty.toBuilder();
    List<FieldDescriptor> fields = empty.getDescriptorForType().getFields();
    int count = depth < DEEPEST_GENERATED ? random.nextInt(fields.size() + 1) : 0;
    for (int i = 0; i < count; i++) {
      FieldDescriptor field = pick(fields);
      Object value = generated(empty, field, depth + 1);
      if (field.isRepeated()) {
        builder.addRepeatedField(field, value);
      } else {
        builder.setField(field, value);
      }
    }
    return builder.build();
  }

  /** What an earlier frame had in this field, or in another that holds the same kind of message. */
  private @Nullable Object borrowed(FieldDescriptor field) {
    long own = revision;
    List<Object> found = new ArrayList<>();
    for (int i = 0; i < BORROW_ATTEMPTS && found.isEmpty(); i++) {
      collect(earlier.get(), field, found);
    }
    revision = own;
    return found.isEmpty() ? null : pick(found);
  }

  private void collect(Message message, FieldDescriptor wanted, List<Object> found) {
    revision = FrameSchema.revisionIn(message, revision);
    message
        .getAllFields()
        .forEach(
            (field, content) -> {
              for (Object value : field.isRepeated() ? (List<?>) content : List.of(content)) {
                if (field.equals(wanted) || holdSameMessage(field, wanted)) {
                  found.add(value);
                }
                Message inner = schema.nested(message, field, value, revision);
                if (inner != null) {
                  collect(inner, wanted, found);
                }
              }
            });
  }

  private static boolean holdSameMessage(FieldDescriptor one, FieldDescriptor other) {
    return one.getJavaType() == FieldDescriptor.JavaType.MESSAGE
        && other.getJavaType() == FieldDescriptor.JavaType.MESSAGE
        && one.getMessageType().equals(other.getMessageType());
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
