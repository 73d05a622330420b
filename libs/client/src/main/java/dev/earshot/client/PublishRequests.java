package dev.earshot.client;

import com.google.protobuf.MessageLite;
import dev.earshot.bundle.MessageIds;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import io.grpc.Status;
import java.time.Duration;

/** What the client does to a message before it goes out. */
final class PublishRequests {
  /** The peers' own limit. Far past it, a peer would end the call without saying why. */
  private static final int MAX_BYTES = 2 << 20;

  private static final ThreadLocal<MessageIds> IDS = ThreadLocal.withInitial(MessageIds::new);

  private PublishRequests() {}

  /** Gives the message an id, by which a retry is known for one. */
  static PublishRequest prepare(PublishRequest request) {
    Message message = request.getMessage();
    PublishRequest named =
        message.getId().isEmpty()
            ? request.toBuilder().setMessage(message.toBuilder().setId(idFor(message))).build()
            : request;
    checkSize(named.getMessage());
    return named;
  }

  static String idFor(Message message) {
    return message.getId().isEmpty() ? IDS.get().get() : message.getId();
  }

  /** Only the cache knows ids across peers, so only a retained message can go through another. */
  static boolean isRepeatable(PublishRequest request) {
    return request.getMessage().hasRetain();
  }

  static Duration patience(PublishRequest request) {
    return request.getWait() ? Timeouts.patience(request.getTimeout()) : Duration.ZERO;
  }

  static void checkSize(MessageLite messageOrRecord) {
    int size = messageOrRecord.getSerializedSize();
    if (size > MAX_BYTES) {
      throw new EarshotException(
          Status.Code.INVALID_ARGUMENT,
          "message size is %d, past the limit of %d bytes, of which the payload may be 1 MiB"
              .formatted(size, MAX_BYTES));
    }
  }
}
