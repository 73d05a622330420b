package dev.earshot.overlay.delivery;

import com.google.protobuf.Timestamp;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.CheckedMessage;
import dev.earshot.model.request.RequestDurations;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.broadcast.Outbox;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Reply;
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
 * Writes retained messages to the cache, then broadcasts them with their offsets. One append is
 * open at a time, so the log's order is this peer's order, and batches grow with load.
 */
final class RetainedPublisher {
  private static final int BATCH_BYTES = 2 << 20;
  private static final int BATCH_ENTRIES = 4_096;
  private static final int UNDIVIDED_ENTRIES = 256;
  private static final int OVERHEAD_BYTES = 512;

  private record Pending(CheckedMessage draft, Receipt receipt, long at) {
    int bytes() {
      return draft.bytes().size() + OVERHEAD_BYTES;
    }
  }

  private final SpaceId space;
  private final long maxBytes;
  private final Host host;
  private final Outbox outbox;

  private final Alarm append;
  private final Deque<Pending> queue = new ArrayDeque<>();
  private long queuedBytes;
  private int lastBatchSize;
  private boolean appending;

  RetainedPublisher(SpaceId space, NodeSettings settings, Host host, Outbox outbox) {
    this.space = space;
    this.maxBytes = settings.outboxBytes();
    this.host = host;
    this.outbox = outbox;

    this.append = new Alarm(host.scheduler(), this::append);
  }

  void publish(CheckedMessage draft, WaitOptions patience, Reply<PublishResponse> reply) {
    if (queuedBytes >= maxBytes) {
      reply.fail(
          new Refusal(Refusal.Kind.EXHAUSTED, "too many messages are waiting for the sync-cache"));
      return;
    }
    Receipt receipt = new Receipt(host.scheduler(), draft.id(), patience, reply);
    Pending pending = new Pending(draft, receipt, host.scheduler().now());
    queue.add(pending);
    queuedBytes += pending.bytes();
    append.arm(0);
  }

  boolean isIdle() {
    return queue.isEmpty() && !appending;
  }

  /** Refuses what has not been sent to the cache yet. */
  void refuseQueued(Refusal reason) {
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
          // First, so that the cache works while these are announced.
          appending = false;
          append();
          Announcement news = new Announcement(outbox, response.getEpoch(), now);
          for (int i = 0; i < batch.size(); i++) {
            Appended result = response.getResults(i);
            if (result.getRefused()) {
              batch
                  .get(i)
                  .receipt()
                  .refused(new Refusal(Refusal.Kind.EXHAUSTED, response.getRefusal()));
            } else {
              announce(batch.get(i), request.getEntries(i), result, news);
            }
          }
          news.flush();
        };
    Consumer<Refusal> onRefused =
        refusal -> {
          batch.forEach(pending -> pending.receipt().refused(refusal));
          // What is queued behind would overtake a retry of these, and wait as long to fail.
          refuseQueued(refusal);
          appending = false;
          append.arm(0);
        };
    host.cache().append(request.build(), Reply.of(onStored, onRefused));
  }

  /**
   * Half of what publishers have in flight. Were it all in one append, they would idle while the
   * cache works, and the cache while they do.
   */
  private int nextBatchLimit() {
    return Math.min(BATCH_ENTRIES, Math.max(UNDIVIDED_ENTRIES, (queue.size() + lastBatchSize) / 2));
  }

  private static NewEntry entryOf(Pending pending, long now) {
    Message message = pending.draft().message();
    NewEntry.Builder entry =
        NewEntry.newBuilder()
            .setId(message.getId())
            .setMessage(pending.draft().bytes())
            .setRetainMillis(RequestDurations.toMillis(message.getRetain()));
    if (message.hasTtl()) {
      long startedAt = message.hasValidFrom() ? now : pending.at();
      entry.setTtlMillis(Math.max(0, CheckedMessage.expiry(message, startedAt) - now));
    }
    if (message.hasValidFrom()) {
      Timestamp from = message.getValidFrom();
      entry.setValidFromEpochMillis(
          from.getSeconds() * 1_000 + (from.getNanos() + 999_999L) / 1_000_000);
    }
    return entry.build();
  }

  private void announce(Pending pending, NewEntry sent, Appended result, Announcement news) {
    Receipt receipt = pending.receipt();
    Entry.Builder entry = Entry.newBuilder().setOffset(result.getOffset());
    if (result.getDuplicate()) {
      // The first publisher's peer may have died after the commit, so the offset still goes out.
      receipt.markDuplicate();
    } else {
      host.meter().add(Meter.Counter.PUBLISHED, 1);
    }
    if (!result.getDuplicate() && result.getOffset() != 0) {
      entry.setMessage(sent.getMessage()).setRetainedForMillis(sent.getRetainMillis());
      if (sent.hasTtlMillis()) {
        entry.setValidForMillis(sent.getTtlMillis());
      }
    }
    receipt.accepted();
    if (result.getOffset() == 0) {
      // It waits for its time, so there is no receipt to wait for.
      receipt.settled(false);
    }
    news.add(entry.build(), pending.draft(), receipt);
  }
}
