package dev.earshot.peer.grpc;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.rpc.GrpcStatuses;
import dev.earshot.runtime.api.BatchPublisher;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.api.PublishBatchCallback;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishError;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishResult;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gathers the outcomes of one request of a PublishStream. */
final class PublishBatchResults implements PublishBatchCallback {
  private final List<Outcome> outcomes = new ArrayList<>();
  private final int size;
  private final long bytes;
  private final Runnable whenComplete;
  private @Nullable String firstOfSeries;
  private int missing;

  PublishBatchResults(PublishStreamRequest request, Runnable whenComplete) {
    this.whenComplete = whenComplete;
    size = BatchPublisher.sizeOf(request);
    missing = size;
    bytes = BatchPublisher.bytesOf(request) + (size + 1L) * MessagingApi.PUBLISH_OVERHEAD_BYTES;
    boolean terse = request.getTerse() && !request.getWait();
    for (Message message : request.getMessagesList()) {
      outcomes.add(new Outcome(terse && !message.getId().isEmpty()));
    }
  }

  @Override
  public List<? extends ReplyCallback<PublishResponse>> each() {
    // Made on demand, since a series usually has one outcome for all its messages.
    while (outcomes.size() < size) {
      outcomes.add(new Outcome(false));
    }
    return outcomes;
  }

  @Override
  public void seriesAccepted(String firstId) {
    firstOfSeries = firstId;
    missing = 0;
    whenComplete.run();
  }

  /** Roughly how much memory the request takes while it is unanswered. */
  long bytes() {
    return bytes;
  }

  boolean isComplete() {
    return missing == 0;
  }

  PublishStreamResponse toResponse() {
    if (firstOfSeries != null) {
      return PublishStreamResponse.newBuilder().setAccepted(size).setFirstId(firstOfSeries).build();
    }
    int accepted = 0;
    while (accepted < outcomes.size() && outcomes.get(accepted).canBeOmitted()) {
      accepted++;
    }
    PublishStreamResponse.Builder response = PublishStreamResponse.newBuilder();
    outcomes
        .subList(accepted, outcomes.size())
        .forEach(rest -> response.addResults(rest.toResult()));
    return response.setAccepted(accepted).build();
  }

  private final class Outcome implements ReplyCallback<PublishResponse> {
    private final boolean omissible;
    private @Nullable PublishResponse accepted;
    private @Nullable Refusal refusal;

    Outcome(boolean omissible) {
      this.omissible = omissible;
    }

    @Override
    public void ok(PublishResponse response) {
      settle(response, null);
    }

    @Override
    public void fail(Refusal reason) {
      settle(null, reason);
    }

    boolean canBeOmitted() {
      return omissible && accepted != null && !accepted.getDuplicate();
    }

    PublishResult.Builder toResult() {
      if (refusal == null) {
        return PublishResult.newBuilder().setAccepted(accepted);
      }
      Status status = GrpcStatuses.toStatus(refusal).getStatus();
      return PublishResult.newBuilder()
          .setError(
              PublishError.newBuilder()
                  .setCode(status.getCode().value())
                  .setMissingService(refusal.missingService())
                  .setMessage(String.valueOf(status.getDescription())));
    }

    /** The first outcome stands. */
    private void settle(@Nullable PublishResponse response, @Nullable Refusal reason) {
      if (accepted == null && refusal == null) {
        accepted = response;
        refusal = reason;
        if (--missing == 0) {
          whenComplete.run();
        }
      }
    }
  }
}
