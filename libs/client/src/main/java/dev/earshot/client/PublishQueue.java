package dev.earshot.client;

import static dev.earshot.client.BatchingRules.shareBatch;

import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishResult;
import dev.earshot.v1.PublishStreamResponse;
import io.grpc.Status;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Forms batches from pending publishes, matches responses to them, and decides which to send again,
 * all in publish order. Not thread-safe.
 */
final class PublishQueue {
  private static final int MAX_BATCHES_OUT = 4;
  private static final int BATCH_MESSAGES = 2_048;

  /** A peer passes a series on whole up to 256 KiB. */
  private static final int BATCH_BYTES = 250 << 10;

  /**
   * As in Nagle's algorithm: a batch of this size shows that messages come faster than responses.
   * The next batch then waits for a response, unless it has {@link #AMPLE_MESSAGES} already. After
   * a smaller batch, a message goes at once.
   */
  private static final int BUSY_MESSAGES = 4;

  private static final int BUSY_BYTES = 8 << 10;
  private static final int AMPLE_MESSAGES = 512;

  interface Outcomes {
    void accepted(PendingPublish entry, PublishResponse response);

    /**
     * All were accepted, and none was a duplicate. {@code firstId} is empty unless they went as a
     * series.
     */
    void acceptedAll(List<PendingPublish> entries, String firstId);

    void failed(PendingPublish entry, EarshotException reason);
  }

  private record Held(PendingPublish entry, CallFailure failure) {}

  private final Outcomes outcomes;

  /** Failed on this peer, and to be sent again through the next. */
  private final Deque<Held> held = new ArrayDeque<>();

  private final Deque<List<PendingPublish>> sent = new ArrayDeque<>();
  private final Deque<PendingPublish> unsent = new ArrayDeque<>();
  private long unsentBytes;
  private int unsentLive;
  private boolean lastSentWasLive;
  private boolean lastSentWasBusy;

  PublishQueue(Outcomes outcomes) {
    this.outcomes = outcomes;
  }

  void add(PendingPublish entry) {
    unsent.add(entry);
    count(entry, 1);
  }

  boolean hasUnsent() {
    return !unsent.isEmpty();
  }

  /** The batch that the peer answers next. */
  Optional<List<PendingPublish>> oldestBatch() {
    return Optional.ofNullable(sent.peek());
  }

  /** True once the peer has left some messages unprocessed, and has answered for all the others. */
  boolean needsAnotherPeer() {
    return !held.isEmpty() && sent.isEmpty();
  }

  boolean canSend() {
    return hasUnsent() && held.isEmpty() && sent.size() < MAX_BATCHES_OUT && !isWorthWaiting();
  }

  /**
   * Whether to let the next batch grow until a response comes. It never waits for a response that
   * may be slow: one with a receipt, or for a live message, one that needs the sync cache.
   */
  private boolean isWorthWaiting() {
    return !sent.isEmpty()
        && lastSentWasBusy
        && unsent.size() < AMPLE_MESSAGES
        && unsentBytes < BATCH_BYTES
        && !sent.getLast().get(0).request().getWait()
        && shareBatch(sent.getLast().get(0).request(), unsent.getLast().request())
        && (unsentLive == 0 || lastSentWasLive);
  }

  EncodedPublishBatch nextBatch() {
    List<PendingPublish> batch = new ArrayList<>(Math.min(unsent.size(), BATCH_MESSAGES));
    PublishRequest first = unsent.getFirst().request();
    int bytes = 0;
    int liveBefore = unsentLive;
    while (hasUnsent()
        && batch.size() < BATCH_MESSAGES
        && (batch.isEmpty() || bytes + unsent.getFirst().bytes() <= BATCH_BYTES)
        && shareBatch(first, unsent.getFirst().request())) {
      bytes += unsent.getFirst().bytes();
      batch.add(takeUnsent());
    }
    sent.add(batch);
    lastSentWasLive = liveBefore - unsentLive == batch.size();
    lastSentWasBusy = batch.size() >= BUSY_MESSAGES || bytes >= BUSY_BYTES;
    return new EncodedPublishBatch(batch);
  }

  /** Whether the response has an outcome for each message of the oldest batch, and no more. */
  boolean isAnsweredBy(PublishStreamResponse response) {
    long outcomeCount = Integer.toUnsignedLong(response.getAccepted()) + response.getResultsCount();
    return !sent.isEmpty() && sent.getFirst().size() == outcomeCount;
  }

  /** Takes the response to the oldest batch. */
  void answer(PublishStreamResponse response, PeerConnection from) {
    List<PendingPublish> batch = sent.removeFirst();
    int accepted = response.getAccepted();
    if (accepted > 0) {
      failOvertaken();
      outcomes.acceptedAll(batch.subList(0, accepted), response.getFirstId());
    }
    for (int i = accepted; i < batch.size(); i++) {
      PublishResult result = response.getResults(i - accepted);
      if (result.hasAccepted()) {
        failOvertaken();
        outcomes.accepted(batch.get(i), result.getAccepted());
      } else {
        Status status =
            Status.fromCodeValue(result.getError().getCode())
                .withDescription(result.getError().getMessage());
        boolean serviceIsDown = !result.getError().getMissingService().isEmpty();
        holdOrFail(batch.get(i), CallFailure.ofPeer(status, serviceIsDown, from));
      }
    }
  }

  /**
   * Called when the call has ended. What can safely be sent again moves to the front, in its order.
   */
  void restart(CallFailure ofUnanswered) {
    while (!sent.isEmpty()) {
      sent.removeFirst().forEach(entry -> holdOrFail(entry, ofUnanswered));
    }
    while (!held.isEmpty()) {
      unsent.addFirst(held.removeLast().entry());
      count(unsent.getFirst(), 1);
    }
  }

  void expireUnsent(Supplier<EarshotException> reason) {
    while (hasUnsent() && unsent.getFirst().deadline().isExpired()) {
      outcomes.failed(takeUnsent(), reason.get());
    }
  }

  void failUnsent(EarshotException reason) {
    while (hasUnsent()) {
      outcomes.failed(takeUnsent(), reason);
    }
  }

  private PendingPublish takeUnsent() {
    count(unsent.getFirst(), -1);
    return unsent.removeFirst();
  }

  private void count(PendingPublish entry, int sign) {
    unsentBytes += (long) sign * entry.bytes();
    unsentLive += PublishRequests.isIdempotent(entry.request()) ? 0 : sign;
  }

  /**
   * A later message has been accepted, so sending the held ones again would break publish order.
   */
  private void failOvertaken() {
    while (!held.isEmpty()) {
      Held overtaken = held.removeFirst();
      outcomes.failed(overtaken.entry(), overtaken.failure().toException());
    }
  }

  private void holdOrFail(PendingPublish entry, CallFailure failure) {
    if (failure.allowsRetry(PublishRequests.isIdempotent(entry.request()))
        && !entry.deadline().isExpired()) {
      entry.recordFailure(failure);
      held.add(new Held(entry, failure));
    } else {
      outcomes.failed(entry, failure.toException());
    }
  }
}
