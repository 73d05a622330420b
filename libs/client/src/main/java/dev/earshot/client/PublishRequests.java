package dev.earshot.client;

import com.google.protobuf.MessageLite;
import dev.earshot.bundle.MessageIds;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import io.grpc.Status;
import java.time.Duration;

/**
 * Prepares and classifies publish requests: their id, their size, and whether they may be retried.
 */
final class PublishRequests {
  /**
   * The peers' own limit, checked here because far past it a peer ends the call without saying why.
   */
  private static final int MAX_BYTES = 2 << 20;

  private static final ThreadLocal<MessageIds> IDS = ThreadLocal.withInitial(MessageIds::new);

  private PublishRequests() {}

  /**
   * Gives the message an id if it has none, so that a retry is recognised as a duplicate, and
   * checks its size.
   */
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

  /**
   * Only the sync cache detects duplicate ids across peers, so only a retained message may be sent
   * again through another peer.
   */
  static boolean isIdempotent(PublishRequest request) {
    return request.getMessage().hasRetain();
  }

  /** How long the peer may wait for the receipt before it answers. */
  static Duration peerWait(PublishRequest request) {
    return request.getWait() ? Timeouts.peerWait(request.getTimeout()) : Duration.ZERO;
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
