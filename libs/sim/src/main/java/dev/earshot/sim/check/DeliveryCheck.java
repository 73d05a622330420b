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
record DeliveryCheck(HistoryIndex index, FaultEffects effects, List<Violation> found) {
  /** Peers count whole milliseconds, on clocks that drift. */
  private static final long ROUNDING = VirtualTime.millis(3);

  private static final int PARTS_PER_DRIFT = 5_000;

  void run() {
    index.subscribers.values().forEach(this::checkSubscriber);
  }

  private void checkSubscriber(List<SessionHistory> sessions) {
    Set<MessageHistory> seen = new HashSet<>();
    Map<MessageHistory.OrderKey, MessageHistory> latest = new HashMap<>();
    for (SessionHistory session : sessions) {
      for (Delivery delivery : session.deliveries) {
        MessageHistory sent = delivery.message();
        checkExact(session, delivery);
        if (!seen.add(sent)) {
          report(Kind.DUPLICATE, session, delivery, "a second time");
        } else if (sent.isRepeat()) {
          report(Kind.DUPLICATE, session, delivery, "though its id had been published before");
        } else if (sent.refusal == null && !sent.isPostponed()) {
          MessageHistory later = latest.merge(sent.orderKey, sent, (a, b) -> a.at > b.at ? a : b);
          if (later.at > sent.at) {
            report(Kind.REORDERED, session, delivery, "after " + later);
          }
        }
      }
    }
  }

  private void checkExact(SessionHistory session, Delivery delivery) {
    MessageHistory sent = delivery.message();
    long tolerance = ROUNDING + (delivery.at() - sent.at) / PARTS_PER_DRIFT;
    if (session.selected(sent, new TimeInterval(sent.at, delivery.at()))
        == SessionHistory.Selected.NOT) {
      report(Kind.MISDELIVERED, session, delivery, "which the rule does not select");
    } else if (delivery.at() < sent.validFrom()) {
      report(
          Kind.MISDELIVERED, session, delivery, "before " + VirtualTime.format(sent.validFrom()));
    } else if (delivery.at() > sent.ttlEnd() + tolerance) {
      report(Kind.MISDELIVERED, session, delivery, "after " + VirtualTime.format(sent.ttlEnd()));
    } else if (delivery.at() > sent.validUntil() + tolerance && !mayBeQueued(session, sent)) {
      report(Kind.MISDELIVERED, session, delivery, "after its retention had ended");
    } else if (sent.isRetained() && delivery.at() < sent.committedAt && !sent.isRepeat()) {
      report(Kind.MISDELIVERED, session, delivery, "before it was on disk");
    } else if (delivery.fingerprint() != sent.event.fingerprint()) {
      report(Kind.MISDELIVERED, session, delivery, "with other content");
    }
  }

  /** Retention bounds replay. Unlike a ttl, it takes nothing back from a subscriber's queue. */
  private boolean mayBeQueued(SessionHistory session, MessageHistory sent) {
    long end = sent.validUntil();
    return session.openedAt < end
        && effects.pauses(session).stream().anyMatch(pause -> pause.contains(end));
  }

  private void report(Kind kind, SessionHistory session, Delivery delivery, String how) {
    found.add(
        new Violation(delivery.at(), kind, session + " got " + delivery.message() + " " + how));
  }
}
