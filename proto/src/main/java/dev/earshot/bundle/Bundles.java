package dev.earshot.bundle;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.WireFormat;
import dev.earshot.v1.Bundle;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.Series;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Turns bundles and series back into messages. Peers and the Java client share it. */
public final class Bundles {
  /** How many hexadecimal digits at the end of an id count a series' messages. */
  public static final int COUNTER_DIGITS = 3;

  public static final int MAX_SERIES = 1 << (4 * COUNTER_DIGITS);

  /** A payload shares its bundle's bytes only if it is at least this fraction of them. */
  private static final int MOST_SHARING = 32;

  private Bundles() {}

  /** Small payloads are copied, so that one which is kept does not keep many others. */
  public static Bundle parse(ByteString bytes) throws IOException {
    int least = bytes.size() / MOST_SHARING;
    if (sizeOfFirst(bytes) >= least) {
      CodedInputStream input = bytes.newCodedInput();
      input.enableAliasing(true);
      Bundle sharing = Bundle.parseFrom(input);
      if (sharing.getMessagesList().stream().allMatch(each -> each.getPayload().size() >= least)
          && sharing.getSeries().getPayloadsList().stream()
              .allMatch(each -> each.size() >= least)) {
        return sharing;
      }
    }
    return Bundle.parseFrom(bytes);
  }

  /** The encoding of the first message, or of what a series has in common. Reads no further. */
  public static ByteString first(ByteString bundle) throws IOException {
    CodedInputStream input = bundle.newCodedInput();
    input.enableAliasing(true);
    if (entersSeries(input)) {
      input.readTag();
    }
    return input.readBytes();
  }

  /** Of the first message, or of a series' first payload. */
  private static int sizeOfFirst(ByteString bundle) throws IOException {
    CodedInputStream input = bundle.newCodedInput();
    if (entersSeries(input)) {
      input.skipField(input.readTag());
      input.readTag();
    }
    return input.readRawVarint32();
  }

  /** Reads a bundle's first tag, and if that begins a series, its length too. */
  private static boolean entersSeries(CodedInputStream input) throws IOException {
    boolean series = WireFormat.getTagFieldNumber(input.readTag()) == Bundle.SERIES_FIELD_NUMBER;
    if (series) {
      input.readRawVarint32();
    }
    return series;
  }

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
    int count = Integer.parseInt(firstId, id.length - COUNTER_DIGITS, id.length, 16) + index;
    for (int digit = 0; digit < COUNTER_DIGITS; digit++) {
      id[id.length - 1 - digit] = (byte) Character.forDigit((count >> (4 * digit)) & 0xF, 16);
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
