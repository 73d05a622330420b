package dev.earshot.overlay.broadcast;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnsafeByteOperations;
import dev.earshot.bundle.Bundles;
import dev.earshot.model.ProtobufParser;
import dev.earshot.v1.Bundle;
import dev.earshot.v1.Message;
import dev.earshot.v1.Series;
import dev.earshot.wire.overlay.LiveBundle;
import dev.earshot.wire.overlay.Parcel;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Packs, counts and unpacks the messages in parcels. */
public final class ParcelPacker {
  private ParcelPacker() {}

  public static LiveBundle bundle(List<Message> messages) {
    boolean fields = false;
    for (Message message : messages) {
      fields |= message.getFieldsCount() > 0;
    }
    return encode(Bundle.newBuilder().addAllMessages(messages), messages.size(), fields);
  }

  public static LiveBundle bundle(Series series) {
    return encode(Bundle.newBuilder().setSeries(series), series.getPayloadsCount(), false);
  }

  private static LiveBundle encode(Bundle.Builder bundle, int count, boolean fieldsDiffer) {
    return LiveBundle.newBuilder()
        .setMessages(UnsafeByteOperations.unsafeWrap(bundle.build().toByteArray()))
        .setCount(count)
        .setFieldsDiffer(fieldsDiffer)
        .build();
  }

  /** The first message, or what a series has in common. Reads no further. Null if damaged. */
  public static @Nullable Message first(LiveBundle bundle) {
    try {
      return ProtobufParser.parse(Message.parser(), Bundles.first(bundle.getMessages()));
    } catch (IOException damaged) {
      return null;
    }
  }

  /** Copies them, so that one which waits in a queue does not keep the rest. None if damaged. */
  public static List<Message> unbundle(LiveBundle bundle) {
    try {
      return Bundles.messages(Bundle.parseFrom(bundle.getMessages()));
    } catch (InvalidProtocolBufferException
        | NumberFormatException
        | IndexOutOfBoundsException damaged) {
      return List.of();
    }
  }

  static int liveMessages(Parcel parcel) {
    return parcel.hasLive() ? 1 : parcel.getBundle().getCount();
  }

  /** What a parcel counts as in the metrics: its messages, so a stub as nothing. */
  static int count(Parcel parcel) {
    return switch (parcel.getContentCase()) {
      case CONTENT_NOT_SET -> 0;
      case BUNDLE -> parcel.getBundle().getCount();
      case RETAINED -> parcel.getRetained().getEntriesCount();
      default -> 1;
    };
  }
}
