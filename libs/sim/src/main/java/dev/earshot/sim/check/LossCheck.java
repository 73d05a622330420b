package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;
import static dev.earshot.v1.GapReason.GAP_REASON_CURSOR_EXPIRED;

import dev.earshot.sim.check.SessionHistory.Gap;
import dev.earshot.sim.check.SessionHistory.Selected;
import dev.earshot.sim.check.Violation.Kind;
import dev.earshot.sim.history.VirtualTime;
import java.util.List;

/**
 * Works out which deliveries promises 2 and 3 require, and finds those that had not happened by
 * their {@linkplain DeliveryDeadlines deadline}.
 */
final class LossCheck {
  private final HistoryIndex index;
  private final ExpectedFaultSymptoms effects;
  private final DeliveryDeadlines deadlines;
  private final BestEffortTopics bestEffort;
  private final List<Violation> found;
  private long expected;

  LossCheck(
      HistoryIndex index,
      ExpectedFaultSymptoms effects,
      DeliveryDeadlines deadlines,
      BestEffortTopics bestEffort,
      List<Violation> found) {
    this.index = index;
    this.effects = effects;
    this.deadlines = deadlines;
    this.bestEffort = bestEffort;
    this.found = found;
  }

  /** Returns how many deliveries were required. */
  long run() {
    for (MessageHistory message : index.messages.values()) {
      if (message.confirmed && message.isRetained()) {
        index.subscribers.values().forEach(sessions -> checkRetained(message, sessions));
      } else if (message.confirmed && !bestEffort.includes(message)) {
        index.subscriptions.forEach(session -> checkLive(message, session));
      }
    }
    return expected;
  }

  private void checkLive(MessageHistory message, SessionHistory session) {
    if (session.closedAt < message.at || !session.isReadyAt(message.at)) {
      return;
    }
    long due = deadlines.ofLive(message, session);
    TimeInterval journey = new TimeInterval(message.at, due);
    // Only the origin's death frees it of the message. One that leaves must drain first.
    if (due > index.faults.deathOf(message.peer())
        || due >= message.validUntil()
        || !staysConnected(session, due)
        || session.selected(message, journey) != Selected.SURELY) {
      return;
    }
    if (session.deliveredAt.containsKey(message) || !isExcused(message, session, journey)) {
      require(message, session, session.deliveredAt.getOrDefault(message, NEVER), due);
    }
  }

  private boolean isExcused(MessageHistory message, SessionHistory session, TimeInterval journey) {
    return deadlines.mayBeInDoubtDuringDrain(message, session.peer)
        || session.gaps.stream()
            .anyMatch(gap -> journey.contains(gap.at()) && explains(gap, message, session));
  }

  /** A gap excuses only those losses that its cause can explain, not other origins' messages. */
  private boolean explains(Gap gap, MessageHistory message, SessionHistory session) {
    return switch (gap.reason()) {
      case GAP_REASON_LAPSED -> effects.mayHaveLapsed(session.peer, TimeInterval.at(gap.at()));
      case GAP_REASON_OVERFLOW ->
          effects.mayOverflowQueue(session, gap.at())
              || effects.mayOverflowOutbox(message.peer(), session.peer, gap.at())
              || (effects.mayTellOfCutDrain(message.peer(), gap.at())
                  && deadlines.mayOutlastDrain(message, session.peer));
      default -> false;
    };
  }

  /** It is required in the first session that lasts long enough, unless an earlier one got it. */
  private void checkRetained(MessageHistory message, List<SessionHistory> sessions) {
    boolean subscribed = false;
    long deliveredAt = NEVER;
    for (SessionHistory session : sessions) {
      subscribed |= session.startsBefore(message);
      if (session.closedAt < message.at) {
        continue;
      }
      deliveredAt = Math.min(deliveredAt, session.deliveredAt.getOrDefault(message, NEVER));
      long due = deadlines.ofRetained(message, session);
      if (!subscribed
          || session.selected(message, new TimeInterval(message.at, due)) != Selected.SURELY) {
        return;
      }
      if (staysConnected(session, due)) {
        if (due < message.availableUntil()) {
          require(message, session, deliveredAt, due);
        } else if (deliveredAt == NEVER) {
          checkToldOfExpiry(message, sessions, session);
          checkToldOfReplacement(message, sessions);
        }
        return;
      }
    }
  }

  /** Promise 6: a subscriber that resumes from a cursor older than the log must get a gap. */
  private void checkToldOfExpiry(
      MessageHistory message, List<SessionHistory> sessions, SessionHistory resumed) {
    TimeInterval since = new TimeInterval(message.at, NEVER);
    // The first cursor comes with the first ready, and is past whatever had expired by then.
    long firstCursorAt =
        sessions.stream().mapToLong(SessionHistory::firstReadyAt).min().orElse(NEVER);
    boolean lacksGap =
        resumed.isResumed()
            && !message.content.hasTtl()
            && sessions.stream().noneMatch(s -> s.hasGap(GAP_REASON_CURSOR_EXPIRED, since))
            && new TimeInterval(firstCursorAt, resumed.openedAt).contains(message.retainedUntil())
            && index.messages.values().stream()
                .filter(other -> other.committedAt < message.committedAt)
                .allMatch(other -> other.retainedUntil() < resumed.openedAt);
    if (lacksGap) {
      String problem = resumed + " resumed after " + message + " had left the log, and got no gap";
      found.add(new Violation(resumed.openedAt, Kind.WRONG_GAP, problem));
    }
  }

  /** Promise 6: a subscriber that misses a message because the log was replaced must get a gap. */
  private void checkToldOfReplacement(MessageHistory message, List<SessionHistory> sessions) {
    long erasedAt = message.erasedAt;
    boolean missed =
        erasedAt < message.validUntil()
            && sessions.stream()
                .anyMatch(s -> s.startsBefore(message) && s.firstReadyAt() < erasedAt)
            && sessions.stream().noneMatch(s -> s.deliveredAt.containsKey(message));
    if (!missed) {
      return;
    }
    for (SessionHistory session : sessions) {
      long due = effects.unstableForRetained().settledAfter(Math.max(erasedAt, session.openedAt));
      if (staysConnected(session, due)) {
        TimeInterval wait = new TimeInterval(erasedAt, due);
        if (sessions.stream().noneMatch(s -> s.hasGap(GAP_REASON_CURSOR_EXPIRED, wait))) {
          String problem = session + " lost " + message + " with the log, and got no gap";
          found.add(new Violation(due, Kind.WRONG_GAP, problem));
        }
        return;
      }
    }
  }

  /** A peer that leaves must serve its subscribers until it ends their sessions. */
  private boolean staysConnected(SessionHistory session, long until) {
    return until <= Math.min(index.end, session.closedAt);
  }

  private void require(MessageHistory message, SessionHistory session, long deliveredAt, long due) {
    expected++;
    if (deliveredAt > due) {
      String ever = deliveredAt == NEVER ? "" : "; it came at " + VirtualTime.format(deliveredAt);
      String problem = session + " lacked " + message + " when it was due" + ever;
      found.add(new Violation(due, Kind.LOST, problem));
    }
  }
}
