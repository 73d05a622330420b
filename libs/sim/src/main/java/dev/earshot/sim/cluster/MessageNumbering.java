package dev.earshot.sim.cluster;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.earshot.bundle.Bundles;
import dev.earshot.v1.Bundle;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Message;
import dev.earshot.v1.Series;
import dev.earshot.v1.Value;
import java.util.List;
import java.util.Objects;
import java.util.zip.CRC32;

/** Writes a number into each message and record, by which it is recognised wherever it arrives. */
final class MessageNumbering {
  private static final String NUMBER = "sim.number";

  /** The messages of a series share their headers, so this one holds the first one's number. */
  private static final String FIRST_NUMBER = "sim.first-number";

  private MessageNumbering() {}

  /**
   * A series of messages like this one, numbered upward from {@code first}. Each payload ends in
   * its message's number, so that a payload under another's id has the wrong fingerprint.
   */
  static Series series(Message like, int first, int count) {
    Series.Builder series =
        Series.newBuilder()
            .setCommon(
                like.toBuilder().clearPayload().putHeaders(FIRST_NUMBER, Integer.toString(first)));
    for (int number = first; number < first + count; number++) {
      series.addPayloads(like.getPayload().concat(ByteString.copyFromUtf8("#" + number)));
    }
    return series.build();
  }

  /** A UUID whose last digits are free to count the series' messages, as a real peer makes it. */
  static String firstIdOfSeries(int first) {
    return "%08x-0000-7000-8000-000000000000".formatted(first);
  }

  static Message mark(Message message, int number) {
    return message.toBuilder().putHeaders(NUMBER, Integer.toString(number)).build();
  }

  static DataRecord mark(DataRecord record, int number) {
    return record.toBuilder()
        .putFields(NUMBER, Value.newBuilder().setIntValue(number).build())
        .build();
  }

  static int numberOf(Message message) {
    if (message.containsHeaders(NUMBER)) {
      return Integer.parseInt(message.getHeadersOrThrow(NUMBER));
    }
    String id = message.getId();
    return Integer.parseInt(message.getHeadersOrThrow(FIRST_NUMBER))
        + Integer.parseInt(id, id.length() - Bundles.COUNTER_DIGITS, id.length(), 16);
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
      return Bundles.messages(Bundle.parseFrom(bundle));
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException("a peer passed on bytes that are no bundle", e);
    }
  }

  static int numberOf(DataRecord record) {
    return (int) record.getFieldsOrThrow(NUMBER).getIntValue();
  }

  /** A hash of the fields, headers and payload. Protobuf's own differs from one JVM to the next. */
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
