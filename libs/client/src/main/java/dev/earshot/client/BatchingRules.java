package dev.earshot.client;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import java.util.List;

/** Decides which publishes may share a batch, and which may go as a series. */
final class BatchingRules {
  private BatchingRules() {}

  static boolean shareBatch(PublishRequest one, PublishRequest other) {
    return one.getSpace().equals(other.getSpace())
        && one.getWait() == other.getWait()
        && one.getTimeout().equals(other.getTimeout());
  }

  /** Whether all are live, leave their ids to the peer, and differ only in their payloads. */
  static boolean formSeries(List<PendingPublish> entries) {
    Message first = entries.get(0).request().getMessage();
    if (entries.size() < 2
        || entries.get(0).request().getWait()
        || !first.getId().isEmpty()
        || first.hasRetain()
        || first.hasValidFrom()
        || first.hasTraceContext()
        || !first.getUnknownFields().isEmpty()) {
      return false;
    }
    boolean hasMaps = first.getFieldsCount() + first.getHeadersCount() > 0;
    for (PendingPublish entry : entries) {
      Message other = entry.request().getMessage();
      if (!haveSameTerms(first, other)
          || (hasMaps && !haveSameMaps(first, other))
          // Every field of the first is equal here, so an equal size rules out any other field.
          || sizeWithoutPayload(other) != sizeWithoutPayload(first)) {
        return false;
      }
    }
    return true;
  }

  private static boolean haveSameTerms(Message one, Message other) {
    return one.getTopic().equals(other.getTopic())
        && one.getAudience().equals(other.getAudience())
        && one.getContentType().equals(other.getContentType())
        && one.hasPriority() == other.hasPriority()
        && one.getPriority() == other.getPriority()
        && one.hasPreservation() == other.hasPreservation()
        && one.getPreservation() == other.getPreservation()
        && one.hasTtl() == other.hasTtl()
        && one.getTtl().equals(other.getTtl());
  }

  private static boolean haveSameMaps(Message one, Message other) {
    return one.getFieldsMap().equals(other.getFieldsMap())
        && one.getHeadersMap().equals(other.getHeadersMap());
  }

  private static int sizeWithoutPayload(Message message) {
    ByteString payload = message.getPayload();
    return message.getSerializedSize()
        - (payload.isEmpty()
            ? 0
            : CodedOutputStream.computeBytesSize(Message.PAYLOAD_FIELD_NUMBER, payload));
  }
}
