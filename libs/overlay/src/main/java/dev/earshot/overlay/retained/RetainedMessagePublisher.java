package dev.earshot.overlay.retained;

import com.google.protobuf.Timestamp;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.RequestDurations;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.broadcast.Outbox;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.pubsub.ReceiptTracker;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.common.SpaceId;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;

/**
 * Appends retained messages to the log in the sync cache, then broadcasts them with their offsets.
 * Only one append is under way at a time, so the log has them in the order in which this peer
 * accepted them (promise 5), and batches grow with the load.
 */
public final class RetainedMessagePublisher {
  private static final int BATCH_BYTES = 2 << 20;
  private static final int BATCH_ENTRIES = 4_096;

  /** A backlog of up to this many messages goes in one append. */
  private static final int UNDIVIDED_ENTRIES = 256;

  private static final int OVERHEAD_BYTES = 512;

  private record Pending(ValidatedMessage checked, ReceiptTracker receipt, long at) {
    int bytes() {
      return checked.bytes().size() + OVERHEAD_BYTES;
    }
  }

  private final SpaceId space;
  private final long maxBytes;
  private final Host host;
  private final Outbox outbox;

  private final OneShotTimer append;
  private final Deque<Pending> queue = new ArrayDeque<>();
  private long queuedBytes;
  private int lastBatchSize;
  private boolean appending;

  public RetainedMessagePublisher(SpaceId space, NodeSettings settings, Host host, Outbox outbox) {
    this.space = space;
    this.maxBytes = settings.outboxBytes();
    this.host = host;
    this.outbox = outbox;

    this.append = new OneShotTimer(host.scheduler(), this::append);
  }

  public void publish(
      ValidatedMessage checked, WaitOptions options, ReplyCallback<PublishResponse> reply) {
    if (queuedBytes >= maxBytes) {
      reply.fail(
          new Refusal(Refusal.Kind.EXHAUSTED, "too many messages are waiting for the sync-cache"));
      return;
    }
    ReceiptTracker receipt = new ReceiptTracker(host.scheduler(), checked.id(), options, reply);
    Pending pending = new Pending(checked, receipt, host.scheduler().now());
    queue.add(pending);
    queuedBytes += pending.bytes();
    append.arm(0);
  }

  public boolean isIdle() {
    return queue.isEmpty() && !appending;
  }

  /** Refuses what has not been sent to the cache yet. */
  public void refuseQueued(Refusal reason) {
    List<Pending> refused = new ArrayList<>(queue);
    queue.clear();
    queuedBytes = 0;
    refused.forEach(pending -> pending.receipt().refused(reason));
  }

  private void append() {
    if (appending || queue.isEmpty()) {
      return;
    }
    long now = host.scheduler().now();
    int most = nextBatchLimit();
    List<Pending> batch = new ArrayList<>();
    AppendRequest.Builder request = AppendRequest.newBuilder().setSpace(space);
    for (int bytes = 0; !queue.isEmpty() && bytes < BATCH_BYTES && batch.size() < most; ) {
      Pending next = queue.remove();
      bytes += next.bytes();
      queuedBytes -= next.bytes();
      batch.add(next);
      request.addEntries(entryOf(next, now));
    }
    appending = true;
    lastBatchSize = batch.size();
    Consumer<AppendResponse> onStored =
        response -> {
          // The next append starts first, so that the cache works while these are broadcast.
          appending = false;
          append();
          LogEntryBroadcaster broadcaster =
              new LogEntryBroadcaster(outbox, response.getEpoch(), now);
          for (int i = 0; i < batch.size(); i++) {
            Appended result = response.getResults(i);
            if (result.getRefused()) {
              batch
                  .get(i)
                  .receipt()
                  .refused(new Refusal(Refusal.Kind.EXHAUSTED, response.getRefusal()));
            } else {
              onAppended(batch.get(i), request.getEntries(i), result, broadcaster);
            }
          }
          broadcaster.flush();
        };
    Consumer<Refusal> onRefused =
        refusal -> {
          batch.forEach(pending -> pending.receipt().refused(refusal));
          // The messages queued behind are refused too. They would overtake a retry of these
          // (promise 5), or else wait just as long to fail.
          refuseQueued(refusal);
          appending = false;
          append.arm(0);
        };
    host.cache().append(request.build(), ReplyCallback.of(onStored, onRefused));
  }

  /**
   * Half of what publishers have in flight. With all of it in one append, publishers would idle
   * while the cache works, and the cache while they do.
   */
  private int nextBatchLimit() {
    return Math.min(BATCH_ENTRIES, Math.max(UNDIVIDED_ENTRIES, (queue.size() + lastBatchSize) / 2));
  }

  private static NewEntry entryOf(Pending pending, long now) {
    Message message = pending.checked().message();
    NewEntry.Builder entry =
        NewEntry.newBuilder()
            .setId(message.getId())
            .setMessage(pending.checked().bytes())
            .setRetainMillis(RequestDurations.toMillis(message.getRetain()));
    if (message.hasTtl()) {
      long startedAt = message.hasValidFrom() ? now : pending.at();
      entry.setTtlMillis(Math.max(0, ValidatedMessage.expiry(message, startedAt) - now));
    }
    if (message.hasValidFrom()) {
      Timestamp from = message.getValidFrom();
      entry.setValidFromEpochMillis(
          from.getSeconds() * 1_000 + (from.getNanos() + 999_999L) / 1_000_000);
    }
    return entry.build();
  }

  private void onAppended(
      Pending pending, NewEntry sent, Appended result, LogEntryBroadcaster broadcaster) {
    ReceiptTracker receipt = pending.receipt();
    Entry.Builder entry = Entry.newBuilder().setOffset(result.getOffset());
    if (result.getDuplicate()) {
      // The first publisher's peer may have died after the commit, so the offset is broadcast
      // again.
      receipt.markDuplicate();
    } else {
      host.meter().add(MetricsRecorder.Counter.PUBLISHED, 1);
    }
    if (!result.getDuplicate() && result.getOffset() != 0) {
      entry.setMessage(sent.getMessage()).setRetainedForMillis(sent.getRetainMillis());
      if (sent.hasTtlMillis()) {
        entry.setValidForMillis(sent.getTtlMillis());
      }
    }
    // Only now, with the message on disk, may the publisher hear that it is accepted (promise 3).
    receipt.accepted();
    if (result.getOffset() == 0) {
      // It gets an offset only when its valid_from comes, so there is no receipt to wait for.
      receipt.settled(false);
    }
    broadcaster.add(entry.build(), pending.checked(), receipt);
  }
}
