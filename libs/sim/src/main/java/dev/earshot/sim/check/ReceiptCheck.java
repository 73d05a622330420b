package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;

import com.google.protobuf.Duration;
import dev.earshot.sim.check.SessionHistory.Selected;
import dev.earshot.sim.check.Violation.Kind;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.PublishResponse;
import java.util.List;

/** Judges the replies to publishes: acknowledgements (promise 3), receipts (7), refusals (8). */
record ReceiptCheck(HistoryIndex index, FaultEffects effects, List<Violation> found) {
  private static final long DEFAULT_TIMEOUT = VirtualTime.seconds(10);
  private static final long TIMER_SLACK = VirtualTime.millis(1_500);

  /** A client that reads takes what its queue holds within this time. */
  private static final long READING = VirtualTime.millis(2);

  /** When a receipt or a query that began at this instant must have given up. */
  static long deadline(long at, Duration timeout) {
    return at
        + (VirtualTime.of(timeout) == 0 ? DEFAULT_TIMEOUT : VirtualTime.of(timeout))
        + TIMER_SLACK;
  }

  void run() {
    for (MessageHistory sent : index.messages.values()) {
      checkReplyTime(sent);
      if (sent.response != null) {
        checkAcknowledgement(sent, sent.response);
        if (sent.event.request().getWait()
            && !sent.response.getDuplicate()
            && !sent.isPostponed()) {
          checkReceipt(sent, sent.response);
        }
      } else if (sent.refusal != null && !isFairRefusal(sent, sent.refusal)) {
        report(sent, Kind.UNAVAILABLE, "was refused: " + sent.refusal);
      }
    }
  }

  private void checkReplyTime(MessageHistory sent) {
    long due = effects.weatherFor(sent).settledAfter(sent.at);
    TimeInterval patience =
        new TimeInterval(sent.at, deadline(sent.at, sent.event.request().getTimeout()));
    if (patience.to() < Math.min(due, sent.repliedAt)
        && !patience.overlapsAny(effects.freezes(sent.peer()))
        && !(sent.isRetained() && effects.mayMissCache(sent.peer(), patience))
        && !effects.mayBeHeldBack(sent)) {
      due = patience.to();
    }
    if (sent.repliedAt > due && index.staysUp(sent.peer(), due)) {
      found.add(new Violation(due, Kind.UNAVAILABLE, sent + " still has no reply"));
    }
  }

  private boolean isFairRefusal(MessageHistory sent, String reason) {
    return !index.staysUp(sent.peer(), sent.repliedAt)
        || (sent.isRetained()
            && reason.contains("cache")
            && effects.mayMissCache(sent.peer(), new TimeInterval(sent.at, sent.repliedAt)))
        || effects.mayBeHeldBack(sent);
  }

  private void checkAcknowledgement(MessageHistory sent, PublishResponse response) {
    if (response.getDuplicate() ? sent.message.getId().isEmpty() : sent.isRepeat()) {
      report(sent, Kind.WRONG_RECEIPT, "was answered with duplicate = " + response.getDuplicate());
    } else if (sent.isRetained()
        && !response.getDuplicate()
        && !sent.isPostponed()
        && sent.committedAt > sent.repliedAt) {
      report(sent, Kind.WRONG_RECEIPT, "was acknowledged before it was on disk");
    }
  }

  private void checkReceipt(MessageHistory sent, PublishResponse receipt) {
    TimeInterval call = new TimeInterval(sent.at, sent.repliedAt);
    long surely = 0;
    long atMost = 0;
    for (SessionHistory session : index.subscriptions) {
      Selected selected = session.selected(sent, call);
      if (selected == Selected.NOT || !effects.heldByPeer(session).overlaps(call)) {
        continue;
      }
      atMost++;
      if (selected == Selected.SURELY
          && session.isReadyAt(sent.at)
          && index.staysOpen(session, call.to() + READING)) {
        surely++;
        if (receipt.getComplete() && wasMissed(sent, session, call)) {
          report(sent, Kind.WRONG_RECEIPT, "was called complete, but " + session + " was missed");
        }
      }
    }
    boolean stable = effects.weatherFor(sent).isCalm(call) && call.to() < sent.validUntil();
    if (stable && !receipt.getComplete()) {
      report(sent, Kind.WRONG_RECEIPT, "was called incomplete on a stable overlay");
    } else if (receipt.getDelivered() > atMost || (stable && receipt.getDelivered() < surely)) {
      String counts = "%d, not %d to %d".formatted(receipt.getDelivered(), surely, atMost);
      report(sent, Kind.WRONG_RECEIPT, "has a receipt for " + counts);
    }
  }

  /** A receipt counts queues, and a queue is seen only through what its client reads. */
  private boolean wasMissed(MessageHistory sent, SessionHistory session, TimeInterval call) {
    long deliveredAt = session.deliveredAt.getOrDefault(sent, NEVER);
    if (deliveredAt <= call.to() + READING || effects.mayHaveLapsed(session.peer, call)) {
      return false;
    }
    if (effects.freezes(session.peer).stream().anyMatch(freeze -> freeze.contains(call))) {
      return true;
    }
    // A subscription that is catching up takes a retained message in its turn, from the log.
    return !sent.isRetained()
        ? !call.extendedBy(READING).overlapsAny(effects.stalls(session))
        : deliveredAt == NEVER && isOwedEvenSo(sent, session, call);
  }

  private boolean isOwedEvenSo(MessageHistory sent, SessionHistory session, TimeInterval call) {
    long due = effects.weatherWithCache().settledAfter(call.to());
    return due < sent.validUntil()
        && index.staysOpen(session, due)
        && session.selected(sent, new TimeInterval(sent.at, due)) == Selected.SURELY;
  }

  private void report(MessageHistory sent, Kind kind, String problem) {
    found.add(new Violation(sent.repliedAt, kind, sent + " " + problem));
  }
}
