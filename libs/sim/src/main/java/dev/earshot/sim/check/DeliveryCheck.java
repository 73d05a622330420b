package dev.earshot.sim.check;

import dev.earshot.sim.check.SessionHistory.Delivery;
import dev.earshot.sim.check.Violation.Kind;
import dev.earshot.sim.history.VirtualTime;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Judges what did arrive: exact (promise 1), once (4) and in order (5), across resumes. */
record DeliveryCheck(HistoryIndex index, ExpectedFaultSymptoms effects, List<Violation> found) {
  /** Peers count whole milliseconds, so a ttl may seem to end slightly late. */
  private static final long ROUNDING = VirtualTime.millis(3);

  /** Two clocks drift apart by at most one part in this many. */
  private static final int PARTS_PER_DRIFT = 5_000;

  void run() {
    index.subscribers.values().forEach(this::checkSubscriber);
  }

  private void checkSubscriber(List<SessionHistory> sessions) {
    Set<MessageHistory> seen = new HashSet<>();
    Map<MessageHistory.OrderKey, MessageHistory> latest = new HashMap<>();
    for (SessionHistory session : sessions) {
      for (Delivery delivery : session.deliveries) {
        MessageHistory message = delivery.message();
        checkExact(session, delivery);
        if (!seen.add(message)) {
          report(Kind.DUPLICATE, session, delivery, "a second time");
        } else if (message.isRepeat()) {
          report(Kind.DUPLICATE, session, delivery, "though its id had been published before");
        } else if (message.refusal == null && !message.isPostponed()) {
          MessageHistory later =
              latest.merge(message.orderKey, message, (a, b) -> a.at > b.at ? a : b);
          if (later.at > message.at) {
            report(Kind.REORDERED, session, delivery, "after " + later);
          }
        }
      }
    }
  }

  private void checkExact(SessionHistory session, Delivery delivery) {
    MessageHistory message = delivery.message();
    long tolerance = ROUNDING + (delivery.at() - message.at) / PARTS_PER_DRIFT;
    if (session.selected(message, new TimeInterval(message.at, delivery.at()))
        == SessionHistory.Selected.NOT) {
      report(Kind.MISDELIVERED, session, delivery, "which the rule does not select");
    } else if (delivery.at() < message.validFrom()) {
      report(
          Kind.MISDELIVERED,
          session,
          delivery,
          "before " + VirtualTime.format(message.validFrom()));
    } else if (delivery.at() > message.ttlEnd() + tolerance) {
      report(Kind.MISDELIVERED, session, delivery, "after " + VirtualTime.format(message.ttlEnd()));
    } else if (delivery.at() > message.validUntil() + tolerance && !mayBeQueued(session, message)) {
      report(Kind.MISDELIVERED, session, delivery, "after its retention had ended");
    } else if (message.isRetained() && delivery.at() < message.committedAt && !message.isRepeat()) {
      report(Kind.MISDELIVERED, session, delivery, "before it was on disk");
    } else if (delivery.fingerprint() != message.event.fingerprint()) {
      report(Kind.MISDELIVERED, session, delivery, "with other content");
    }
  }

  /**
   * The end of retention stops replay but, unlike a ttl, removes nothing from a subscriber's queue.
   */
  private boolean mayBeQueued(SessionHistory session, MessageHistory message) {
    long end = message.validUntil();
    return session.openedAt < end
        && effects.pauses(session).stream().anyMatch(pause -> pause.contains(end));
  }

  private void report(Kind kind, SessionHistory session, Delivery delivery, String how) {
    found.add(
        new Violation(delivery.at(), kind, session + " got " + delivery.message() + " " + how));
  }
}
