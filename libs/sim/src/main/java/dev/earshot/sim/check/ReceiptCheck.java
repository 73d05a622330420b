package dev.earshot.sim.check;

import static dev.earshot.sim.history.Time.NEVER;

import com.google.protobuf.Duration;
import dev.earshot.sim.check.Session.Selected;
import dev.earshot.sim.check.Violation.Kind;
import dev.earshot.sim.history.Time;
import dev.earshot.v1.PublishResponse;
import java.util.List;

/** Judges the replies to publishes: acknowledgements (promise 3), receipts (7), refusals (8). */
record ReceiptCheck(Ledger ledger, Excuses excuses, List<Violation> found) {
  private static final long DEFAULT_TIMEOUT = Time.seconds(10);
  private static final long TIMER_SLACK = Time.millis(1_500);

  /** A client that reads takes what its queue holds within this time. */
  private static final long READING = Time.millis(2);

  /** When a receipt or a query that began at this instant must have given up. */
  static long deadline(long at, Duration timeout) {
    return at + (Time.of(timeout) == 0 ? DEFAULT_TIMEOUT : Time.of(timeout)) + TIMER_SLACK;
  }

  void run() {
    for (Sent sent : ledger.messages.values()) {
      checkReplyTime(sent);
      if (sent.response != null) {
        checkAcknowledgement(sent, sent.response);
        if (sent.fact.request().getWait() && !sent.response.getDuplicate() && !sent.isPostponed()) {
          checkReceipt(sent, sent.response);
        }
      } else if (sent.refusal != null && !isFairRefusal(sent, sent.refusal)) {
        report(sent, Kind.UNAVAILABLE, "was refused: " + sent.refusal);
      }
    }
  }

  private void checkReplyTime(Sent sent) {
    long due = excuses.weatherFor(sent).settledAfter(sent.at);
    Span patience = new Span(sent.at, deadline(sent.at, sent.fact.request().getTimeout()));
    if (patience.to() < Math.min(due, sent.repliedAt)
        && !patience.overlapsAny(excuses.freezes(sent.peer()))
        && !(sent.isRetained() && excuses.mayMissCache(sent.peer(), patience))
        && !excuses.mayBeHeldBack(sent)) {
      due = patience.to();
    }
    if (sent.repliedAt > due && ledger.staysUp(sent.peer(), due)) {
      found.add(new Violation(due, Kind.UNAVAILABLE, sent + " still has no reply"));
    }
  }

  private boolean isFairRefusal(Sent sent, String reason) {
    return !ledger.staysUp(sent.peer(), sent.repliedAt)
        || (sent.isRetained()
            && reason.contains("cache")
            && excuses.mayMissCache(sent.peer(), new Span(sent.at, sent.repliedAt)))
        || excuses.mayBeHeldBack(sent);
  }

  private void checkAcknowledgement(Sent sent, PublishResponse response) {
    if (response.getDuplicate() ? sent.message.getId().isEmpty() : sent.isRepeat()) {
      report(sent, Kind.WRONG_RECEIPT, "was answered with duplicate = " + response.getDuplicate());
    } else if (sent.isRetained()
        && !response.getDuplicate()
        && !sent.isPostponed()
        && sent.committedAt > sent.repliedAt) {
      report(sent, Kind.WRONG_RECEIPT, "was acknowledged before it was on disk");
    }
  }

  private void checkReceipt(Sent sent, PublishResponse receipt) {
    Span call = new Span(sent.at, sent.repliedAt);
    long surely = 0;
    long atMost = 0;
    for (Session session : ledger.subscriptions) {
      Selected selected = session.selected(sent, call);
      if (selected == Selected.NOT || !excuses.heldByPeer(session).overlaps(call)) {
        continue;
      }
      atMost++;
      if (selected == Selected.SURELY
          && session.isReadyAt(sent.at)
          && ledger.staysOpen(session, call.to() + READING)) {
        surely++;
        if (receipt.getComplete() && wasMissed(sent, session, call)) {
          report(sent, Kind.WRONG_RECEIPT, "was called complete, but " + session + " was missed");
        }
      }
    }
    boolean stable = excuses.weatherFor(sent).isCalm(call) && call.to() < sent.validUntil();
    if (stable && !receipt.getComplete()) {
      report(sent, Kind.WRONG_RECEIPT, "was called incomplete on a stable overlay");
    } else if (receipt.getDelivered() > atMost || (stable && receipt.getDelivered() < surely)) {
      String counts = "%d, not %d to %d".formatted(receipt.getDelivered(), surely, atMost);
      report(sent, Kind.WRONG_RECEIPT, "has a receipt for " + counts);
    }
  }

  /** A receipt counts queues, and a queue is seen only through what its client reads. */
  private boolean wasMissed(Sent sent, Session session, Span call) {
    long deliveredAt = session.deliveredAt.getOrDefault(sent, NEVER);
    if (deliveredAt <= call.to() + READING || excuses.mayHaveLapsed(session.peer, call)) {
      return false;
    }
    if (excuses.freezes(session.peer).stream().anyMatch(freeze -> freeze.contains(call))) {
      return true;
    }
    // A subscription that is catching up takes a retained message in its turn, from the log.
    return !sent.isRetained()
        ? !call.extendedBy(READING).overlapsAny(excuses.stalls(session))
        : deliveredAt == NEVER && isOwedEvenSo(sent, session, call);
  }

  private boolean isOwedEvenSo(Sent sent, Session session, Span call) {
    long due = excuses.weatherWithCache().settledAfter(call.to());
    return due < sent.validUntil()
        && ledger.staysOpen(session, due)
        && session.selected(sent, new Span(sent.at, due)) == Selected.SURELY;
  }

  private void report(Sent sent, Kind kind, String problem) {
    found.add(new Violation(sent.repliedAt, kind, sent + " " + problem));
  }
}
