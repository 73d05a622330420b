package dev.earshot.client;

import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import io.grpc.Deadline;
import java.util.concurrent.CompletableFuture;

/**
 * One asynchronous publish that has no outcome yet. It is changed only under the publisher's lock.
 */
final class PendingPublish {
  /** Room for an id, and for the message's tag and length. */
  private static final int FRAMING_BYTES = 42;

  private final PublishRequest request;
  private final Deadline deadline;
  private final int bytes;
  private final CompletableFuture<PublishResponse> result = new CompletableFuture<>();
  private String id = "";
  private boolean mayHaveTakenEffect;

  PendingPublish(PublishRequest request, Deadline deadline) {
    this.request = request;
    this.deadline = deadline;
    this.bytes = request.getMessage().getSerializedSize() + FRAMING_BYTES;
  }

  PublishRequest request() {
    return request;
  }

  Deadline deadline() {
    return deadline;
  }

  /** An upper bound on its size in a batch. */
  int bytes() {
    return bytes;
  }

  CompletableFuture<PublishResponse> result() {
    return result;
  }

  /** The message's own id, or one generated on first use and kept, so that a retry has the same. */
  String id() {
    if (id.isEmpty()) {
      id = PublishRequests.idFor(request.getMessage());
    }
    return id;
  }

  boolean mayHaveTakenEffect() {
    return mayHaveTakenEffect;
  }

  void recordFailure(CallFailure failure) {
    mayHaveTakenEffect |= failure.kind() == CallFailure.Kind.OUTCOME_UNKNOWN;
  }
}
