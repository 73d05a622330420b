package dev.earshot.bundle;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.earshot.v1.Bundle;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.Series;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Turns bundles and series back into messages. Peers and the Java client share it. */
public final class Bundles {
  /** How many hexadecimal digits at the end of an id count a series' messages. */
  public static final int COUNTER_DIGITS = 3;

  public static final int MAX_SERIES = 1 << (4 * COUNTER_DIGITS);

  private Bundles() {}

  public static List<Message> messages(Bundle bundle) {
    List<Message> messages = new ArrayList<>();
    forEach(bundle, messages::add);
    return messages;
  }

  public static List<Message> messages(PublishStreamRequest batch) {
    if (!batch.hasSeries()) {
      return batch.getMessagesList();
    }
    return messages(Bundle.newBuilder().setSeries(batch.getSeries()).build());
  }

  public static void forEach(Bundle bundle, Consumer<Message> action) {
    bundle.getMessagesList().forEach(action);
    forEach(bundle.getSeries(), action);
  }

  /** The messages have ids only if the series has. */
  private static void forEach(Series series, Consumer<Message> action) {
    Message.Builder message = builderOf(series.getCommon());
    String firstId = series.getCommon().getId();
    for (int i = 0; i < series.getPayloadsCount(); i++) {
      if (!firstId.isEmpty()) {
        message.setId(idAt(firstId, i));
      }
      action.accept(message.setPayload(series.getPayloads(i)).build());
    }
  }

  public static String idAt(String firstId, int index) {
    byte[] id = firstId.getBytes(StandardCharsets.ISO_8859_1);
    for (int digit = 0; digit < COUNTER_DIGITS; digit++) {
      id[id.length - 1 - digit] = (byte) Character.forDigit((index >> (4 * digit)) & 0xF, 16);
    }
    return new String(id, StandardCharsets.ISO_8859_1);
  }

  /** A builder from {@code toBuilder()} would give each message two new maps, empty or not. */
  private static Message.Builder builderOf(Message common) {
    ByteString bytes = common.toByteString();
    try {
      return Message.newBuilder().mergeFrom(bytes);
    } catch (InvalidProtocolBufferException impossible) {
      throw new IllegalStateException("a message cannot be read back", impossible);
    }
  }
}
