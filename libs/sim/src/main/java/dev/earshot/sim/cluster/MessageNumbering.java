package dev.earshot.sim.cluster;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.earshot.v1.Bundle;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Message;
import dev.earshot.v1.Value;
import java.util.List;
import java.util.Objects;
import java.util.zip.CRC32;

/** Numbers messages and records, so that they can be recognised wherever they turn up. */
final class MessageNumbering {
  private static final String NUMBER = "sim.number";

  private MessageNumbering() {}

  static Message mark(Message message, int number) {
    return message.toBuilder().putHeaders(NUMBER, Integer.toString(number)).build();
  }

  static DataRecord mark(DataRecord record, int number) {
    return record.toBuilder()
        .putFields(NUMBER, Value.newBuilder().setIntValue(number).build())
        .build();
  }

  static int numberOf(Message message) {
    return Integer.parseInt(message.getHeadersOrThrow(NUMBER));
  }

  static int numberOf(ByteString message) {
    try {
      return numberOf(Message.parseFrom(message));
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException("a peer passed on bytes that are no message", e);
    }
  }

  static List<Message> unbundle(ByteString bundle) {
    try {
      return Bundle.parseFrom(bundle).getMessagesList();
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException("a peer passed on bytes that are no bundle", e);
    }
  }

  static int numberOf(DataRecord record) {
    return (int) record.getFieldsOrThrow(NUMBER).getIntValue();
  }

  /** Covers what a subscriber relies on. A message's own hash code differs from JVM to JVM. */
  static int fingerprint(Message message) {
    int fields = 0;
    for (var field : message.getFieldsMap().entrySet()) {
      fields += Objects.hash(field.getKey(), field.getValue().toByteString());
    }
    CRC32 payload = new CRC32();
    payload.update(message.getPayload().asReadOnlyByteBuffer());
    return Objects.hash(fields, message.getHeadersMap(), payload.getValue());
  }
}
