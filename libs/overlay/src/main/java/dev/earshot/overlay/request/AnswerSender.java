package dev.earshot.overlay.request;

import dev.earshot.overlay.host.Tracer;
import dev.earshot.overlay.host.Transport;
import dev.earshot.v1.Answer;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.AnswerAck;
import dev.earshot.wire.overlay.AnswerPart;
import dev.earshot.wire.overlay.AskedMember;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Inquiry;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Sends one member's answer to one query straight to the asker's peer. It is stop-and-wait: one
 * part at a time, repeated until it is acknowledged.
 */
final class AnswerSender {
  private static final int PART_BYTES = 512 << 10;

  /** Names an answer among all that this peer is sending. */
  record Key(String queryId, String memberId) {}

  private final Key key;
  private final long expiresAt;

  /** Null unless the query is traced. */
  private final Tracer.@Nullable Span span;

  private final AskedMember member;
  private final Peer asker;
  private final Transport transport;
  private final Predicate<DataRecord> wanted;
  private final Deque<DataRecord> records = new ArrayDeque<>();
  private @Nullable AnswerPart unacknowledged;
  private int nextIndex;
  private int waitingTicks;
  private long bytes;
  private long recordCount;
  private boolean ended;
  private boolean failed;
  private boolean done;

  AnswerSender(
      Inquiry inquiry,
      AskedMember member,
      long expiresAt,
      Predicate<DataRecord> wanted,
      Transport transport,
      Tracer.@Nullable Span span) {
    this.key = new Key(inquiry.getQueryId(), member.getId());
    this.member = member;
    this.asker = inquiry.getAsker();
    this.expiresAt = expiresAt;
    this.wanted = wanted;
    this.transport = transport;
    this.span = span;
  }

  Key key() {
    return key;
  }

  /** When the query's time is up, by this peer's clock. */
  long expiresAt() {
    return expiresAt;
  }

  @Nullable TraceContext traceContext() {
    return span == null ? null : span.context();
  }

  /** The size of the records that have not been sent yet. */
  long bytes() {
    return bytes;
  }

  /** The member will add no more. */
  boolean isEnded() {
    return ended;
  }

  /** The asker has it all, or wants no more. */
  boolean isDone() {
    return done;
  }

  void add(Answer answer) {
    if (!ended) {
      List<DataRecord> kept = answer.getRecordsList().stream().filter(wanted).toList();
      records.addAll(kept);
      kept.forEach(record -> bytes += sizeOf(record));
      recordCount += kept.size();
      failed = answer.getFailed();
      ended = failed || !answer.getMore();
      sendNext();
    }
  }

  void fail() {
    add(Answer.newBuilder().setFailed(true).build());
  }

  /** Whether the asker has taken nothing for a while, though there is more to send. */
  boolean isStuck() {
    return waitingTicks > 2 && !records.isEmpty();
  }

  /** Drops what is unsent, and ends the answer as failed. */
  void abort() {
    records.clear();
    bytes = 0;
    ended = true;
    failed = true;
  }

  void onAck(AnswerAck ack) {
    if (ack.getClosed()) {
      done = true;
    } else if (unacknowledged != null && ack.getIndex() == unacknowledged.getIndex()) {
      done = !unacknowledged.getMore();
      unacknowledged = null;
      waitingTicks = 0;
      sendNext();
    }
  }

  void tick() {
    if (unacknowledged != null && ++waitingTicks % 2 == 0) {
      send(unacknowledged);
    }
  }

  void endSpan() {
    if (span != null) {
      span.set(Tracer.Tag.MEMBER, member.getName());
      span.set(Tracer.Tag.RECORDS, recordCount);
      if (failed) {
        span.fail("failed");
      } else if (!ended || unacknowledged != null) {
        span.fail("unfinished");
      }
      span.end();
    }
  }

  private void sendNext() {
    if (unacknowledged != null || done || (records.isEmpty() && !ended)) {
      return;
    }
    AnswerPart.Builder part =
        AnswerPart.newBuilder().setQueryId(key.queryId()).setMember(member).setIndex(nextIndex++);
    long before = bytes;
    while (!records.isEmpty() && before - bytes < PART_BYTES) {
      bytes -= sizeOf(records.element());
      part.addRecords(records.remove());
    }
    boolean last = ended && records.isEmpty();
    unacknowledged = part.setMore(!last).setFailed(last && failed).build();
    send(unacknowledged);
  }

  private void send(AnswerPart part) {

    transport.send(asker, Frame.newBuilder().setAnswerPart(part).build());
  }

  /** Even an empty record takes room. */
  private static int sizeOf(DataRecord record) {
    return record.getSerializedSize() + 64;
  }
}
