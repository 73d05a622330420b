package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;

import com.google.protobuf.Duration;
import dev.earshot.sim.check.SessionHistory.Selected;
import dev.earshot.sim.check.Violation.Kind;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.PublishResponse;
import java.util.List;

/** Judges the replies to publishes: acknowledgements (promise 3), receipts (7), refusals (8). */
record ReceiptCheck(
    HistoryIndex index,
    ExpectedFaultSymptoms effects,
    BestEffortTopics bestEffort,
    List<Violation> found) {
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
    for (MessageHistory message : index.messages.values()) {
      checkReplyTime(message);
      if (message.response != null) {
        checkAcknowledgement(message, message.response);
        if (message.event.request().getWait()
            && !message.response.getDuplicate()
            && !message.isPostponed()) {
          checkReceipt(message, message.response);
        }
      } else if (message.refusal != null && !isFairRefusal(message, message.refusal)) {
        report(message, Kind.UNAVAILABLE, "was refused: " + message.refusal);
      }
    }
  }

  private void checkReplyTime(MessageHistory message) {
    long due = effects.unstableFor(message).settledAfter(message.at);
    TimeInterval timeout =
        new TimeInterval(message.at, deadline(message.at, message.event.request().getTimeout()));
    if (timeout.to() < Math.min(due, message.repliedAt)
        && !timeout.overlapsAny(effects.freezes(message.peer()))
        && !(message.isRetained() && effects.mayMissCache(message.peer(), timeout))
        && !effects.mayWaitForOutbox(message)) {
      due = timeout.to();
    }
    if (message.repliedAt > due && index.staysUp(message.peer(), due)) {
      found.add(new Violation(due, Kind.UNAVAILABLE, message + " still has no reply"));
    }
  }

  private boolean isFairRefusal(MessageHistory message, String reason) {
    return !index.staysUp(message.peer(), message.repliedAt)
        || (message.isRetained()
            && reason.contains("cache")
            && effects.mayMissCache(
                message.peer(), new TimeInterval(message.at, message.repliedAt)))
        || effects.mayWaitForOutbox(message);
  }

  private void checkAcknowledgement(MessageHistory message, PublishResponse response) {
    if (response.getDuplicate() ? message.earlierWithSameId.isEmpty() : message.isRepeat()) {
      report(
          message, Kind.WRONG_RECEIPT, "was answered with duplicate = " + response.getDuplicate());
    } else if (message.isRetained()
        && !response.getDuplicate()
        && !message.isPostponed()
        && message.committedAt > message.repliedAt) {
      report(message, Kind.WRONG_RECEIPT, "was acknowledged before it was on disk");
    }
  }

  private void checkReceipt(MessageHistory message, PublishResponse receipt) {
    TimeInterval call = new TimeInterval(message.at, message.repliedAt);
    boolean promised = !bestEffort.includes(message);
    long surely = 0;
    long atMost = 0;
    for (SessionHistory session : index.subscriptions) {
      Selected selected = session.selected(message, call);
      if (selected == Selected.NOT || !effects.heldByPeer(session).overlaps(call)) {
        continue;
      }
      atMost++;
      if (selected == Selected.SURELY
          && session.isReadyAt(message.at)
          && index.staysOpen(session, call.to() + READING)) {
        // A best-effort receipt need only count those who were reached, but is no less honest.
        surely += promised || session.deliveredAt.containsKey(message) ? 1 : 0;
        if (receipt.getComplete() && wasMissed(message, session, call)) {
          report(
              message, Kind.WRONG_RECEIPT, "was called complete, but " + session + " was missed");
        }
      }
    }
    boolean stable =
        effects.unstableFor(message).isStable(call) && call.to() < message.validUntil();
    if (stable && promised && !receipt.getComplete()) {
      report(message, Kind.WRONG_RECEIPT, "was called incomplete on a stable overlay");
    } else if (receipt.getDelivered() > atMost || (stable && receipt.getDelivered() < surely)) {
      String counts = "%d, not %d to %d".formatted(receipt.getDelivered(), surely, atMost);
      report(message, Kind.WRONG_RECEIPT, "has a receipt for " + counts);
    }
  }

  /** A receipt counts queues, but the history shows only what clients have read from them. */
  private boolean wasMissed(MessageHistory message, SessionHistory session, TimeInterval call) {
    long deliveredAt = session.deliveredAt.getOrDefault(message, NEVER);
    if (deliveredAt <= call.to() + READING || effects.mayHaveLapsed(session.peer, call)) {
      return false;
    }
    if (effects.freezes(session.peer).stream().anyMatch(freeze -> freeze.contains(call))) {
      return true;
    }
    // A subscription that is behind in the log counts as having taken a retained message.
    return !message.isRetained()
        ? !call.extendedBy(READING).overlapsAny(effects.stalls(session))
        : deliveredAt == NEVER && isStillRequired(message, session, call);
  }

  private boolean isStillRequired(
      MessageHistory message, SessionHistory session, TimeInterval call) {
    long due = effects.unstableForRetained().settledAfter(call.to());
    return due < message.availableUntil()
        && index.staysOpen(session, due)
        && session.selected(message, new TimeInterval(message.at, due)) == Selected.SURELY;
  }

  private void report(MessageHistory message, Kind kind, String problem) {
    found.add(new Violation(message.repliedAt, kind, message + " " + problem));
  }
}
