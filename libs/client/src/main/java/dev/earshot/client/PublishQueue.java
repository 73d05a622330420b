package dev.earshot.client;

import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishResult;
import dev.earshot.v1.PublishStreamRequest;
import io.grpc.Deadline;
import io.grpc.Status;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** The asynchronous publishes that have no outcome yet, oldest first. Not thread-safe. */
final class PublishQueue {
  /** Messages go at once while fewer batches are out, so batches grow only under load. */
  private static final int MAX_BATCHES_OUT = 4;

  private static final int BATCH_MESSAGES = 1_024;
  private static final int BATCH_BYTES = 512 << 10;

  record Entry(
      PublishRequest request,
      Deadline deadline,
      CompletableFuture<PublishResponse> result,
      boolean lostOnce) {
    Entry after(Failure failure) {
      return new Entry(request, deadline, result, lostOnce || failure.kind() == Failure.Kind.LOST);
    }
  }

  interface Outcomes {
    void accepted(Entry entry, PublishResponse response);

    void failed(Entry entry, EarshotException reason);
  }

  private record Held(Entry entry, Failure failure) {}

  private final Outcomes outcomes;

  /** Sent, and to be sent again through the next peer. */
  private final Deque<Held> held = new ArrayDeque<>();

  private final Deque<List<Entry>> sent = new ArrayDeque<>();
  private final Deque<Entry> unsent = new ArrayDeque<>();

  PublishQueue(Outcomes outcomes) {
    this.outcomes = outcomes;
  }

  void add(Entry entry) {
    unsent.add(entry);
  }

  boolean hasUnsent() {
    return !unsent.isEmpty();
  }

  /** The batch that the peer answers next. */
  Optional<List<Entry>> oldestBatch() {
    return Optional.ofNullable(sent.peek());
  }

  /** The peer has turned messages away, and has answered for all the others. */
  boolean needsAnotherPeer() {
    return !held.isEmpty() && sent.isEmpty();
  }

  boolean canSend() {
    return hasUnsent() && held.isEmpty() && sent.size() < MAX_BATCHES_OUT;
  }

  PublishStreamRequest nextBatch() {
    PublishRequest first = unsent.getFirst().request();
    PublishStreamRequest.Builder request =
        PublishStreamRequest.newBuilder().setSpace(first.getSpace()).setWait(first.getWait());
    if (first.hasTimeout()) {
      request.setTimeout(first.getTimeout());
    }
    List<Entry> batch = new ArrayList<>();
    int bytes = 0;
    while (hasUnsent()
        && batch.size() < BATCH_MESSAGES
        && bytes < BATCH_BYTES
        && shareBatch(first, unsent.getFirst().request())) {
      Entry entry = unsent.removeFirst();
      batch.add(entry);
      request.addMessages(entry.request().getMessage());
      bytes += entry.request().getSerializedSize();
    }
    sent.add(batch);
    return request.build();
  }

  /** Takes the results of the oldest batch, one for each of its messages. */
  void answer(List<PublishResult> results, Connection from) {
    List<Entry> batch = sent.removeFirst();
    for (int i = 0; i < batch.size(); i++) {
      PublishResult result = results.get(i);
      if (result.hasAccepted()) {
        // Sent again now, they would arrive after this one.
        while (!held.isEmpty()) {
          Held overtaken = held.removeFirst();
          outcomes.failed(overtaken.entry(), overtaken.failure().toException());
        }
        outcomes.accepted(batch.get(i), result.getAccepted());
      } else {
        Status status =
            Status.fromCodeValue(result.getError().getCode())
                .withDescription(result.getError().getMessage());
        holdOrFail(batch.get(i), Failure.ofPeer(status, from));
      }
    }
  }

  /** The call has ended. What can safely go again moves to the front, in its order. */
  void restart(Failure ofUnanswered) {
    while (!sent.isEmpty()) {
      sent.removeFirst().forEach(entry -> holdOrFail(entry, ofUnanswered));
    }
    while (!held.isEmpty()) {
      unsent.addFirst(held.removeLast().entry());
    }
  }

  void expireUnsent(Supplier<EarshotException> reason) {
    while (hasUnsent() && unsent.getFirst().deadline().isExpired()) {
      outcomes.failed(unsent.removeFirst(), reason.get());
    }
  }

  void failUnsent(EarshotException reason) {
    while (hasUnsent()) {
      outcomes.failed(unsent.removeFirst(), reason);
    }
  }

  private void holdOrFail(Entry entry, Failure failure) {
    if (failure.allowsRetry(Outbound.isRepeatable(entry.request()))
        && !entry.deadline().isExpired()) {
      held.add(new Held(entry.after(failure), failure));
    } else {
      outcomes.failed(entry, failure.toException());
    }
  }

  private static boolean shareBatch(PublishRequest one, PublishRequest other) {
    return one.getSpace().equals(other.getSpace())
        && one.getWait() == other.getWait()
        && one.getTimeout().equals(other.getTimeout());
  }
}
