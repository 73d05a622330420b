package dev.earshot.e2e.rig;

import com.google.protobuf.ByteString;
import com.google.protobuf.Duration;
import dev.earshot.v1.Message;
import java.util.concurrent.ThreadLocalRandom;

/** Drafts of messages. */
public final class Messages {
  private Messages() {}

  public static Message.Builder live() {
    return Message.newBuilder().setPayload(noise(100));
  }

  public static Message.Builder retained() {
    return live().setRetain(Duration.newBuilder().setSeconds(3_600));
  }

  public static ByteString noise(int size) {
    byte[] bytes = new byte[size];
    ThreadLocalRandom.current().nextBytes(bytes);
    return ByteString.copyFrom(bytes);
  }
}
